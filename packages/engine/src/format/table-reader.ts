import type { FileHandle } from "node:fs/promises";
import { DataType, type Field } from "apache-arrow";
import type { DictionaryBatch, RecordBatch } from "apache-arrow/ipc/metadata/message";
import { inRanges, type PausableWork, TimeSlicer } from "../async/time-slicer.ts";
import { bytesOf } from "../columns/bytes.ts";
import type { Allocator, Column, DenseColumn, ListColumn, NumericArray } from "../columns/column.ts";
import { decodeText } from "../columns/dictionary.ts";
import { EXTENDABLE, EXTENDABLE_CSR } from "../columns/extendable.ts";
import { type ArrowDictionaryMessage, type ArrowLayout, type ArrowMessage, readArrowLayout } from "./arrow-layout.ts";
import type { TableDiskImage } from "./disk-image.ts";
import { damagedFile } from "./file-errors.ts";
import type { TableFileEntry } from "./manifest.ts";
import { shiftOffsets } from "./message-body.ts";
import { type FileReadTarget, scatterRead } from "./scatter-read.ts";
import { arrayTypeOf, leafOf, metadataOf } from "./table-schema.ts";

/** Where one buffer of an Arrow array is in the file. */
interface FileByteRange {
  readonly start: number;
  readonly length: number;
}

/** One field in one record batch. */
interface ArrowFieldBuffers {
  readonly firstRow: number;
  readonly rows: number;
  readonly bitmap: FileByteRange;
  /** Of a list or text. */
  readonly offsets: FileByteRange;
  readonly values: FileByteRange;
}

const bufferRanges = ({ header, start }: ArrowMessage<RecordBatch | DictionaryBatch>): FileByteRange[] =>
  header.buffers.map(({ offset, length }) => ({ start: start + offset, length }));

/** The chunks of each field. A field's buffers start with its bitmap, then any offsets, and end with its values. */
export function fieldBuffers(fields: readonly Field[], batches: ArrowLayout["batches"]): ArrowFieldBuffers[][] {
  const chunks = fields.map((): ArrowFieldBuffers[] => []);
  let firstRow = 0;
  for (const batch of batches) {
    const places = bufferRanges(batch);
    const rows = batch.header.length;
    for (const [i, { type }] of fields.entries()) {
      const count = DataType.isList(type) ? 4 : DataType.isUtf8(type) || DataType.isFixedSizeList(type) ? 3 : 2;
      const own = places.splice(0, count);
      chunks[i].push({ firstRow, rows, bitmap: own[0], offsets: own[1], values: own[count - 1] });
    }
    firstRow += rows;
  }
  return chunks;
}

export function dictionaryOf(
  field: Field,
  dictionaries: readonly ArrowDictionaryMessage[],
): ArrowDictionaryMessage | undefined {
  const leaf = leafOf(field);
  return DataType.isDictionary(leaf) ? dictionaries.find(({ header }) => header.id === leaf.id) : undefined;
}

function unpackBits(bitmap: Uint8Array, flags: Uint8Array, from: number, to: number): void {
  if (bitmap.length === 0) flags.fill(1, from, to);
  else for (let i = from; i < to; i++) flags[i] = (bitmap[i >> 3] >> (i & 7)) & 1;
}

/** Allocates a table's arrays, and collects the reads that fill them and the decoding that follows the checksum. */
export class TableReadPlan {
  readonly reads: FileReadTarget[] = [];
  readonly afterwards: PausableWork<void>[] = [];

  constructor(readonly count: number) {}

  values(field: Field, chunks: readonly ArrowFieldBuffers[], allocator: Allocator): NumericArray {
    const type = arrayTypeOf(leafOf(field));
    const counts = chunks.map((chunk) => chunk.values.length / type.BYTES_PER_ELEMENT);
    const total = counts.reduce((sum, count) => sum + count, 0);
    const values = allocator.make(type, total);
    let at = 0;
    for (const [i, chunk] of chunks.entries()) {
      this.reads.push({ start: chunk.values.start, target: bytesOf(values.subarray(at, at + counts[i])) });
      at += counts[i];
    }
    return values;
  }

  dense(field: Field, chunks: readonly ArrowFieldBuffers[]): DenseColumn {
    const { blank = 0, valid: hasValid } = metadataOf(field);
    const values = this.values(field, chunks, EXTENDABLE) as DenseColumn["values"];
    const size = DataType.isFixedSizeList(field.type) ? field.type.listSize : 1;
    if (!hasValid) return { layout: "dense", values, size, blank };
    const valid = EXTENDABLE.make(Uint8Array, this.count);
    for (const { firstRow, rows, bitmap } of chunks) {
      const bits = this.#scratch(bitmap);
      const flags = valid.subarray(firstRow);
      this.afterwards.push(inRanges(rows, 1 << 14, (from, to) => unpackBits(bits, flags, from, to)));
    }
    return { layout: "dense", values, size, blank, valid };
  }

  list(field: Field, chunks: readonly ArrowFieldBuffers[], allocator: Allocator): ListColumn {
    const values = this.values(field, chunks, allocator) as ListColumn["values"];
    const offsets = EXTENDABLE.make(Int32Array, this.count + 1);
    let before = 0;
    for (const chunk of chunks) {
      // A batch's first offset is 0, and is skipped: the previous batch's last offset is there.
      const ends = offsets.subarray(chunk.firstRow + 1, chunk.firstRow + 1 + chunk.rows);
      this.reads.push({ start: chunk.offsets.start + 4, target: bytesOf(ends) });
      if (before > 0) this.afterwards.push(shiftOffsets(ends, before, ends));
      before += chunk.values.length / values.BYTES_PER_ELEMENT;
    }
    return { layout: "list", offsets, values };
  }

  vocabulary(block: ArrowDictionaryMessage): string[] | number[] {
    const [, ...places] = bufferRanges(block);
    const [first, text] = places.map((place) => this.#scratch(place));
    const numbers = text ? new Int32Array(first.buffer) : new Float64Array(first.buffer);
    const entries: (string | number)[] = [];
    const decode = (from: number, to: number): void => {
      for (let i = from; i < to; i++) entries.push(text ? decodeText(text, numbers[i], numbers[i + 1]) : numbers[i]);
    };
    this.afterwards.push(inRanges(block.header.length, 256, decode));
    return entries as string[] | number[];
  }

  #scratch({ start, length }: FileByteRange): Uint8Array {
    const target = new Uint8Array(length);
    this.reads.push({ start, target });
    return target;
  }
}

/** Reads a table straight into shared arrays with room to grow. */
export async function readTableFile(
  path: string,
  handle: FileHandle,
  entry: TableFileEntry,
  signal?: AbortSignal,
): Promise<TableDiskImage> {
  const { schema, dictionaries, batches } = await readArrowLayout(path, handle, entry);
  const plan = new TableReadPlan(entry.rows);
  const forLists = entry.name[0] === "adjacency" ? EXTENDABLE_CSR : EXTENDABLE;
  const columns = new Map<string, Column>();
  const vocabularies = new Map<string, string[] | number[]>();
  for (const [i, chunks] of fieldBuffers(schema.fields, batches).entries()) {
    const field = schema.fields[i];
    const { column: name, blank, weights: isWeights } = metadataOf(field);
    if (isWeights) {
      const weights = plan.values(field, chunks, EXTENDABLE) as Float32Array;
      columns.set(name, { ...(columns.get(name) as ListColumn), weights });
    } else columns.set(name, blank === undefined ? plan.list(field, chunks, forLists) : plan.dense(field, chunks));
    const dictionary = dictionaryOf(field, dictionaries);
    if (dictionary) vocabularies.set(name, plan.vocabulary(dictionary));
  }
  if ((await scatterRead(handle, entry.bytes, plan.reads, signal)) !== entry.checksum)
    throw damagedFile(path, "its checksum does not match");
  const slicer = new TimeSlicer();
  for (const work of plan.afterwards) await slicer.run(work);
  return { name: entry.name, count: entry.rows, columns, vocabularies };
}
