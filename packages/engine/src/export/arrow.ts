import { writeFile } from "node:fs/promises";
import { AsyncByteQueue, type Data, type RecordBatch, RecordBatchFileWriter } from "apache-arrow";
import { ALL_VALID, fixedLists, lists, numbers, table, texts } from "../batch/arrow-data.ts";
import { emptyPiece, type OutputColumn, type Piece, type Values } from "./columns.ts";

/** Arrow's own queue never makes its writer wait for the disk. This one is emptied after each batch. */
class Outbox extends AsyncByteQueue {
  readonly #parts: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.#parts.push(bytes);
  }

  take(): Buffer {
    return Buffer.concat(this.#parts.splice(0));
  }
}

function offsetsOf(items: readonly { readonly length: number }[]): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  for (const [i, { length }] of items.entries()) offsets[i + 1] = offsets[i] + length;
  return offsets;
}

function utf8(values: readonly string[]): Data {
  const encoded = values.map((text) => Buffer.from(text));
  return texts(offsetsOf(encoded), Buffer.concat(encoded), ALL_VALID);
}

function dataOf(column: Values): Data {
  switch (column.type) {
    case "int":
    case "float":
      return numbers(column.values);
    case "text":
      return utf8(column.values);
    case "vector":
      return fixedLists(column.size, numbers(column.values));
    case "texts":
      return lists(offsetsOf(column.values), utf8(column.values.flat()));
  }
}

export async function writeArrow(
  path: string,
  columns: readonly OutputColumn[],
  pieces: AsyncIterable<Piece>,
): Promise<void> {
  const batchOf = (piece: Piece): RecordBatch =>
    table(
      piece.rows,
      columns.map(({ name }, c) => [name, dataOf(piece.columns[c])]),
    ).batches[0];
  async function* blocks(): AsyncGenerator<Buffer> {
    const outbox = new Outbox();
    const writer = new RecordBatchFileWriter().reset(outbox, batchOf(emptyPiece(columns)).schema);
    for await (const piece of pieces) {
      writer.write(batchOf(piece));
      yield outbox.take();
    }
    writer.finish();
    yield outbox.take();
  }
  await writeFile(path, blocks());
}
