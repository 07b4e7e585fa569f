import { type FileHandle, open } from "node:fs/promises";
import { messageOf } from "@hopgraph/gsl";
import type { RecordBatch, Table, Vector } from "apache-arrow";
import { CompressionType, compressionRegistry, DataType, RecordBatchReader } from "apache-arrow";
import { unreadableFile } from "../../checks/errors.ts";
import { CellChunk, type CellChunkStream } from "../cells/cells.ts";
import type { SourceFile } from "./find-files.ts";
import { type ColumnRequest, columnPositions } from "./source-columns.ts";
import { cellsFromValues, integerSpans, ROWS_PER_CHUNK, typedOrigin } from "./typed-values.ts";

/** An Arrow table, or a file that is read a batch at a time. */
type ArrowBatches = Pick<Table, "schema"> & { readonly batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch> };

/** Converts an Arrow value to the JavaScript value that a row object would hold. */
function toPlainValue(value: unknown, type: DataType): unknown {
  if (value === null) return null;
  if (DataType.isDecimal(type)) return type.scale === 0 ? String(value) : Number(`${String(value)}e${-type.scale}`);
  if (DataType.isBinary(type) || DataType.isFixedSizeBinary(type)) return {};
  if (type.children?.length !== 1 || DataType.isStruct(type) || DataType.isMap(type)) return value;
  const list = value as Vector;
  return list.nullCount === 0 && DataType.isFloat(list.type) && list.type.precision > 0 ? list.toArray() : [...list];
}

/** The wanted columns of Arrow record batches. Timestamps and dates come as epoch milliseconds. */
export async function* readArrow(name: string, table: ArrowBatches, wanted: ColumnRequest): CellChunkStream {
  const { columns, takesIntegers, format, chunk = ROWS_PER_CHUNK } = wanted;
  const header = table.schema.fields.map((field) => field.name);
  const positions = columnPositions(columns, { name, header, width: header.length });
  const origin = { ...typedOrigin(name, format), header };
  let first = 0;
  for await (const batch of table.batches) {
    for (let from = 0; from < batch.numRows; from += chunk) {
      const length = Math.min(chunk, batch.numRows - from);
      yield positions.map((position, c) => {
        const vector = batch.getChildAt(position) as Vector;
        const isWhole = takesIntegers?.[c] && DataType.isInt(vector.type) && vector.nullCount === 0;
        const whole = isWhole ? vector.slice(from, from + length).toArray() : undefined;
        const column = header[position];
        if (whole instanceof BigInt64Array) return new CellChunk(integerSpans(whole), origin, column, first);
        const valueAt = (_: unknown, i: number): unknown => toPlainValue(vector.get(from + i), vector.type);
        return cellsFromValues(whole ? [...whole] : Array.from({ length }, valueAt), wanted, c, origin, column, first);
      });
      first += length;
    }
  }
}

/** pandas and pyarrow compress Feather files by default, and Arrow's JavaScript library brings no codec. */
async function addCodecs(): Promise<void> {
  const { default: lz4 } = await import("lz4js");
  const zstd = await import("fzstd");
  // Copied, because Arrow needs the result to start at an aligned address.
  const register = (type: CompressionType, decompress: (data: Uint8Array) => Uint8Array): void => {
    if (!compressionRegistry.get(type))
      compressionRegistry.set(type, { decode: (data) => new Uint8Array(decompress(data)) });
  };
  register(CompressionType.LZ4_FRAME, lz4.decompress);
  register(CompressionType.ZSTD, zstd.decompress);
}

function throwDamaged({ name }: SourceFile, cause: unknown): never {
  throw unreadableFile(`${name}: this Arrow file cannot be read (${messageOf(cause)}).`, { cause });
}

async function openArrow(file: SourceFile, handle: FileHandle): Promise<ArrowBatches> {
  await addCodecs();
  const reader = await RecordBatchReader.from(handle)
    .then((found) => found.open())
    .catch((cause) => throwDamaged(file, cause));
  async function* batches(): AsyncGenerator<RecordBatch> {
    try {
      yield* reader;
    } catch (cause) {
      throwDamaged(file, cause);
    }
  }
  return { schema: reader.schema ?? throwDamaged(file, "it has no schema"), batches: batches() };
}

export async function arrowHeader(file: SourceFile): Promise<string[]> {
  await using handle = await open(file.path);
  return (await openArrow(file, handle)).schema.fields.map(({ name }) => name);
}

/** An Arrow IPC file or stream, which is also what Feather is. */
export async function* readArrowFile(file: SourceFile, wanted: ColumnRequest): CellChunkStream {
  await using handle = await open(file.path);
  yield* readArrow(file.name, await openArrow(file, handle), wanted);
}
