import { writeFile } from "node:fs/promises";
import { AsyncByteQueue, type Data, type RecordBatch, RecordBatchFileWriter } from "apache-arrow";
import { encodeTexts, fixedLists, lists, numbers, offsetsOf, table } from "../batch/arrow-data.ts";
import { emptyPiece, type Piece, type TableWriter, type Values } from "./columns.ts";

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

function dataOf(column: Values): Data {
  switch (column.type) {
    case "int":
    case "float":
      return numbers(column.values);
    case "text":
      return encodeTexts(column.values);
    case "vector":
      return fixedLists(column.size, numbers(column.values));
    case "texts":
      return lists(offsetsOf(column.values), encodeTexts(column.values.flat()));
  }
}

export const writeArrow: TableWriter = async (path, columns, pieces) => {
  const batchOf = (piece: Piece): RecordBatch => {
    const named = columns.map(({ name }, c) => [name, dataOf(piece.columns[c])] as const);
    return table(piece.rows, named).batches[0];
  };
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
};
