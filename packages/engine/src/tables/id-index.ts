import type { Id, IdType } from "@hopgraph/gsl";
import { type Column, type DenseColumn, type ListColumn, MASKED, wordsOf } from "../columns/column.ts";
import { BytesDictionary } from "../columns/dictionary.ts";
import { gatherWords } from "../columns/gather.ts";
import { GrowableArray } from "../columns/growable.ts";

/** Gives the ids of one vertex type dense indices, in order of first appearance. */
export type VertexIdIndex = IntIdIndex | TextIdIndex;

export function emptyIdIndex(idType: IdType): VertexIdIndex {
  return idType === "int" ? new IntIdIndex() : new TextIdIndex();
}

export class TextIdIndex extends BytesDictionary {
  readonly idType = "text";

  locate(id: Id): number {
    const bytes = Buffer.from(String(id));
    return this.find(bytes, 0, bytes.length);
  }

  /** Fills `out` with the indices of a column's ids from row `from` on. */
  findAll(column: Column, from: number, out: Int32Array): void {
    const { values, offsets } = column as ListColumn;
    for (let i = 0; i < out.length; i++)
      out[i] = this.find(values as Uint8Array, offsets[from + i], offsets[from + i + 1]);
  }

  /** Returns a function that gives a row's id a new index, even if it already has one. */
  adder(column: Column): (row: number) => number {
    const { values, offsets } = column as ListColumn;
    return (row) => this.add(values as Uint8Array, offsets[row], offsets[row + 1]);
  }
}

/** Ids below this are looked up by position, in at most 64 MB; the others are hashed. */
const DIRECT_LIMIT = 2 ** 24;

const key = new BigInt64Array(1);
const keyWords = new Int32Array(key.buffer);
const keyBytes = new Uint8Array(key.buffer);

function keyOf(low: number, high: number): Uint8Array {
  keyWords[0] = low;
  keyWords[1] = high;
  return keyBytes;
}

/** Takes 64-bit ids as two words, because a bigint for each cell would be most of the cost of loading. */
export class IntIdIndex {
  readonly idType = "int";
  readonly #words = new GrowableArray<Int32Array>(Int32Array);
  /** Index + 1 by id. */
  readonly #direct = new GrowableArray<Int32Array>(Int32Array);
  readonly #hashed = new BytesDictionary();
  readonly #hashedIndex = new GrowableArray<Int32Array>(Int32Array);

  get size(): number {
    return this.#words.length / 2;
  }

  find(low: number, high: number): number {
    if (high === 0 && low >>> 0 < DIRECT_LIMIT)
      return low < this.#direct.length ? this.#direct.values[low] + MASKED : MASKED;
    const code = this.#hashed.find(keyOf(low, high), 0, 8);
    return code === MASKED ? MASKED : this.#hashedIndex.values[code];
  }

  intern(low: number, high: number): number {
    const known = this.find(low, high);
    return known === MASKED ? this.#add(low, high) : known;
  }

  /** `find` for ids that are not negative and fit one word; with `adds`, `intern`. */
  findSmall(ids: Int32Array, adds: boolean, out: Int32Array): void {
    const direct = this.#direct.view();
    for (let i = 0; i < ids.length; i++) out[i] = ids[i] < direct.length ? ids[i] : MASKED;
    gatherWords(direct, out, 0, out);
    for (let i = 0; i < ids.length; i++)
      out[i] = out[i] > 0 ? out[i] - 1 : adds ? this.intern(ids[i], 0) : this.find(ids[i], 0);
  }

  findAll(column: Column, from: number, out: Int32Array): void {
    const words = wordsOf((column as DenseColumn).values).subarray(2 * from);
    const direct = this.#direct.view();
    // In a pass of their own, so that the cache misses overlap.
    for (let i = 0; i < out.length; i++)
      out[i] = words[2 * i + 1] === 0 && words[2 * i] >>> 0 < direct.length ? words[2 * i] : MASKED;
    gatherWords(direct, out, 0, out);
    for (let i = 0; i < out.length; i++) out[i] = out[i] > 0 ? out[i] - 1 : this.find(words[2 * i], words[2 * i + 1]);
  }

  adder(column: Column): (row: number) => number {
    const words = wordsOf((column as DenseColumn).values);
    return (row) => this.#add(words[2 * row], words[2 * row + 1]);
  }

  #add(low: number, high: number): number {
    const index = this.size;
    this.#words.push(low);
    this.#words.push(high);
    if (high === 0 && low >>> 0 < DIRECT_LIMIT) {
      if (low >= this.#direct.length) this.#direct.extend(low + 1 - this.#direct.length);
      this.#direct.values[low] = index + 1;
    } else {
      this.#hashed.add(keyOf(low, high), 0, 8);
      this.#hashedIndex.push(index);
    }
    return index;
  }

  locate(id: Id): number {
    if (typeof id === "string" && !/^(?:0|-?[1-9]\d{0,18})$/.test(id)) return MASKED;
    const value = BigInt(id);
    key[0] = value;
    return key[0] === value ? this.find(keyWords[0], keyWords[1]) : MASKED;
  }

  column(): Column {
    const values = new BigInt64Array(this.#words.share().buffer, 0, this.size);
    return { layout: "dense", values, size: 1, blank: MASKED };
  }
}
