import { BufferRegion, FieldNode, RecordBatch } from "apache-arrow/ipc/metadata/message";
import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { bytesOf, paddingAfter } from "../columns/bytes.ts";
import { type DenseColumn, type ListColumn, MASKED, type NumericArray } from "../columns/column.ts";
import { encodeTexts } from "../columns/text-column.ts";
import type { TableDiskImage } from "./disk-image.ts";
import { holdsNumbers } from "./table-schema.ts";

// Arrow's own writer copies every buffer and cannot be interrupted, so only its metadata encoders are used.

/** Rows handled between two yields. */
const STEP = 1 << 13;

/** The body of one Arrow message, mostly views of the columns themselves. */
export class ArrowBody {
  readonly pieces: Uint8Array[] = [];
  length = 0;
  readonly #nodes: FieldNode[] = [];
  readonly #regions: BufferRegion[] = [];

  constructor(readonly rows: number) {}

  get header(): RecordBatch {
    return new RecordBatch(this.rows, this.#nodes, this.#regions, null);
  }

  /** Starts an Arrow array. */
  array(length: number, nulls?: ValidityBitmap): void {
    this.#nodes.push(new FieldNode(length, nulls?.count ?? 0));
    this.buffer(nulls?.bitmap ?? new Uint8Array(0));
  }

  buffer(values: NumericArray): void {
    const padding = paddingAfter(values.byteLength);
    this.#regions.push(new BufferRegion(this.length, values.byteLength));
    this.pieces.push(bytesOf(values), padding);
    this.length += values.byteLength + padding.length;
  }

  /** Adds a whole array of numbers. */
  *numbers(values: NumericArray, hasMasks: boolean, nulls = new ValidityBitmap(values.length)): PausableWork<void> {
    // Only in 32-bit integers does MASKED stand for none: an id or a float may really be -1.
    if (hasMasks && values instanceof Int32Array) yield* nulls.add(values, MASKED);
    this.array(values.length, nulls);
    this.buffer(values);
  }
}

/** A validity bitmap, made only once there is a null. */
class ValidityBitmap {
  bitmap?: Uint8Array;
  count = 0;

  constructor(readonly length: number) {}

  /** Marks as null each position at which `values` equals `mark`. */
  *add(values: Int32Array | Uint8Array, mark: number): PausableWork<void> {
    yield* inRanges(this.length, STEP, (from, to) => {
      const first = values.subarray(from, to).indexOf(mark);
      if (first >= 0) this.#addRange(values, mark, from + first, to);
    });
  }

  #addRange(values: Int32Array | Uint8Array, mark: number, from: number, to: number): void {
    this.bitmap ??= new Uint8Array(Math.ceil(this.length / 8)).fill(255);
    const { bitmap } = this;
    for (let i = from; i < to; i++) {
      if (values[i] !== mark) continue;
      this.count += (bitmap[i >> 3] >> (i & 7)) & 1;
      bitmap[i >> 3] &= ~(1 << (i & 7));
    }
  }
}

function* addDense(body: ArrowBody, column: DenseColumn, isCoded: boolean, from: number): PausableWork<void> {
  const { size, valid } = column;
  const to = from + body.rows;
  const values = column.values.subarray(from * size, to * size);
  const hasMasks = isCoded || (column.blank === MASKED && !valid);
  const nulls = new ValidityBitmap(to - from);
  if (valid) yield* nulls.add(valid.subarray(from, to), 0);
  if (size === 1) return yield* body.numbers(values, hasMasks, nulls);
  body.array(to - from, nulls);
  yield* body.numbers(values, hasMasks);
}

/** Adds `by` to each offset. A batch counts its offsets from its own first value, and a column from the table's. */
export function shiftOffsets(source: Int32Array, by: number, target: Int32Array): PausableWork<void> {
  return inRanges(source.length, STEP, (from, to) => shiftRange(source, by, target, from, to));
}

function shiftRange(source: Int32Array, by: number, target: Int32Array, from: number, to: number): void {
  for (let i = from; i < to; i++) target[i] = source[i] + by;
}

function* addList(body: ArrowBody, column: ListColumn, isCoded: boolean, from: number): PausableWork<void> {
  const to = from + body.rows;
  const start = column.offsets[from];
  const end = column.offsets[to];
  const own = column.offsets.subarray(from, to + 1);
  const offsets = start === 0 ? own : new Int32Array(own.length);
  if (start !== 0) yield* shiftOffsets(own, -start, offsets);
  for (const values of column.weights ? [column.values, column.weights] : [column.values]) {
    body.array(to - from);
    body.buffer(offsets);
    if (values instanceof Uint8Array) body.buffer(values.subarray(start, end));
    else yield* body.numbers(values.subarray(start, end), isCoded);
  }
}

export function* rowsBody(table: TableDiskImage, from: number, to: number): PausableWork<ArrowBody> {
  const body = new ArrowBody(to - from);
  for (const [name, column] of table.columns) {
    if (column.layout === "dense") yield* addDense(body, column, table.vocabularies.has(name), from);
    else yield* addList(body, column, table.vocabularies.has(name), from);
    yield;
  }
  return body;
}

export function* vocabularyBody(vocabulary: readonly string[] | readonly number[]): PausableWork<ArrowBody> {
  const count = vocabulary.length;
  const body = new ArrowBody(count);
  body.array(count);
  if (holdsNumbers(vocabulary)) {
    const numbers = new Float64Array(count);
    yield* inRanges(count, STEP, (from, to) => numbers.set(vocabulary.slice(from, to), from));
    body.buffer(numbers);
    return body;
  }
  const { offsets, values } = yield* encodeTexts(vocabulary);
  body.buffer(offsets);
  body.buffer(values);
  return body;
}
