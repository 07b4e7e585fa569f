import { writeFile } from "node:fs/promises";
import { AsyncByteQueue, type Data, type RecordBatch, RecordBatchFileWriter } from "apache-arrow";
import {
  arrowTable,
  encodeTexts,
  fixedListData,
  hasNumbers,
  listData,
  numberData,
  offsetsOf,
} from "../batch/arrow-data.ts";
import { emptyBlock, type OutputBlock, type OutputValues, type TableWriter } from "./columns.ts";

/** Arrow's own queue has no backpressure. This one is drained after each batch. */
class BufferedArrowSink extends AsyncByteQueue {
  readonly #parts: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.#parts.push(bytes);
  }

  take(): Buffer {
    return Buffer.concat(this.#parts.splice(0));
  }
}

function dataOf(column: OutputValues): Data {
  switch (column.type) {
    case "int":
    case "float":
      return numberData(column.values);
    case "double":
      return numberData(column.values, hasNumbers(column.values));
    case "text":
      return encodeTexts(column.values);
    case "vector":
      return fixedListData(column.size, numberData(column.values));
    case "texts":
      return listData(offsetsOf(column.values), encodeTexts(column.values.flat()));
  }
}

export const writeArrow: TableWriter = async (path, columns, rowBlocks) => {
  const batchOf = (block: OutputBlock): RecordBatch => {
    const named = columns.map(({ name }, c) => [name, dataOf(block.columns[c])] as const);
    return arrowTable(block.rows, named).batches[0];
  };
  async function* bytes(): AsyncGenerator<Buffer> {
    const sink = new BufferedArrowSink();
    const writer = new RecordBatchFileWriter().reset(sink, batchOf(emptyBlock(columns)).schema);
    for await (const block of rowBlocks) {
      writer.write(batchOf(block));
      yield sink.take();
    }
    writer.finish();
    yield sink.take();
  }
  await writeFile(path, bytes());
};
