import { type FileHandle, open } from "node:fs/promises";
import { messageOf } from "@hopgraph/gsl";
import { Message, type RecordBatch, RecordBatchReader } from "apache-arrow";
import { unreadableFile } from "../../../checks/errors.ts";
import type { CellChunkStream } from "../../cells/cells.ts";
import { readRange } from "../file-range.ts";
import type { SourceFile } from "../find-files.ts";
import type { ColumnRequest } from "../source-columns.ts";
import { addCodecs } from "./codecs.ts";
import { checkIntegerWidth } from "./field-types.ts";
import { rangeIndexOf } from "./range-index.ts";
import { type ArrowBatches, arrowHeader, readArrow } from "./read-arrow.ts";

/** The types that Arrow's JavaScript library lacks, by their number in the format's `Type` union. */
const UNKNOWN_TYPES: Readonly<Record<string, string>> = {
  22: "run_end_encoded",
  25: "list_view",
  26: "large_list_view",
};

/** A message starts with a continuation marker and the length of its metadata, which is 0 at the end of a stream. */
const PREFIX_BYTES = 8;

function throwDamaged({ name }: SourceFile, cause: unknown): never {
  const type = UNKNOWN_TYPES[/^Unrecognized type.*\((\d+)\)/.exec(messageOf(cause))?.[1] ?? ""];
  const problem = type
    ? `a column has the type ${type}, which cannot be read. Write it as plain values or lists, or leave it out.`
    : `this Arrow file cannot be read (${messageOf(cause)}).`;
  throw unreadableFile(`${name}: ${problem}`, { cause });
}

/** Arrow's reader stops in silence at a message that is cut short, and at the first of two streams joined end to end. */
async function checkWholeStream(handle: FileHandle): Promise<void> {
  const { size } = await handle.stat();
  if ((await readRange(handle, 0, 4)).readInt32LE() !== -1) return;
  const joined = (): Error => new Error("more follows the end of its stream; save each stream as a file of its own");
  let at = 0;
  while (at < size) {
    const length = (await readRange(handle, at, PREFIX_BYTES)).readUInt32LE(4);
    if (length === 0 && at + PREFIX_BYTES < size) throw joined();
    if (length === 0) return;
    const message = Message.decode(await readRange(handle, at + PREFIX_BYTES, length));
    if (at > 0 && message.isSchema()) throw joined();
    if (at > 0 && !message.isRecordBatch() && !message.isDictionaryBatch()) throw new Error("a message is no batch");
    at += PREFIX_BYTES + length + Math.max(message.bodyLength, 0);
  }
  if (at > size) throw new Error("it is cut short");
}

async function openBatches(file: SourceFile, handle: FileHandle): Promise<ArrowBatches> {
  await addCodecs();
  const reader = await checkWholeStream(handle)
    .then(() => RecordBatchReader.from(handle))
    .then((found) => found.open())
    .catch((cause) => throwDamaged(file, cause));
  const { fields, metadata } = reader.schema ?? throwDamaged(file, "it has no schema");
  // One such column makes every batch unreadable.
  for (const field of fields) checkIntegerWidth(file.name, field);
  async function* batches(): AsyncGenerator<RecordBatch> {
    try {
      if (!reader.isFile()) return yield* reader;
      // Its iterator stops at a batch that it cannot find, and loops for ever on a message of another type.
      for (let i = 0; i < reader.numRecordBatches; i++) {
        const batch = await reader.readRecordBatch(i);
        if (!batch) throw new Error(`its batch ${i} is missing`);
        yield batch;
      }
    } catch (cause) {
      throwDamaged(file, cause);
    }
  }
  return { fields, batches: batches(), index: rangeIndexOf(metadata) };
}

/** An Arrow file does not record how many rows it has, so they are counted if a range index depends on it. */
async function openArrow(file: SourceFile, handle: FileHandle): Promise<ArrowBatches> {
  const table = await openBatches(file, handle);
  if (!table.index) return table;
  await using counted = await open(file.path);
  let rows = 0;
  for await (const batch of (await openBatches(file, counted)).batches) rows += batch.numRows;
  return rows === table.index.rows ? table : { ...table, index: undefined };
}

export async function arrowFileHeader(file: SourceFile): Promise<string[]> {
  await using handle = await open(file.path);
  return arrowHeader(await openArrow(file, handle));
}

/** An Arrow IPC file or stream, which is also what Feather is. */
export async function* readArrowFile(file: SourceFile, wanted: ColumnRequest): CellChunkStream {
  await using handle = await open(file.path);
  yield* readArrow(file.name, await openArrow(file, handle), wanted);
}
