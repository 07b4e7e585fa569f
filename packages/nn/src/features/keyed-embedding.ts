import { BytesDictionary, mix32 } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { Layer, type StoredTensorReader } from "../layer.ts";
import type { StoredTensor } from "../state.ts";
import type { EmbeddingKeys } from "../tensors/embedding-keys.ts";
import { Embedding, type EmbeddingLookup, type EmbeddingOptions } from "./embedding.ts";
import { growTo } from "./table-rows.ts";

export interface KeyedEmbeddingOptions extends EmbeddingOptions {
  /** A fixed number of rows that the keys share. Without it, each key gets a row when training first meets it. */
  readonly buckets?: number;
  /** Whether the keys are integers, which are taken modulo `buckets`, so that small ones never collide. */
  readonly areIntegers?: boolean;
}

/** FNV-1a over the UTF-8 bytes, then MurmurHash3's finaliser. Saved models depend on it. */
function hashOf(bytes: Uint8Array): number {
  let hash = 0x811c9dc5 | 0;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  return mix32(hash) >>> 0;
}

/**
 * Embeddings found by id, word or integer, so they do not depend on how a graph numbers those. A key that training has
 * not met gives zeros. A row's first values depend on its key, so not on which batch, or which rank, met it first.
 */
export class KeyedEmbedding extends Layer {
  readonly table: Embedding;
  readonly #options: KeyedEmbeddingOptions;
  #vocabulary = new BytesDictionary();
  /** For each space of keys, the row + 1 of each code that has been found, which spares reading its text again. */
  #found = new WeakMap<object, Int32Array>();
  /** The row of each key that is new since `holdNewKeys`. */
  #held?: Map<string, number>;

  constructor(dim: number, options: KeyedEmbeddingOptions = {}) {
    super(options);
    this.#options = options;
    const { buckets = 0, bound } = options;
    this.table = this.child("rows", new Embedding(buckets, dim, { bound, seed: this.nextSeed() }));
  }

  forward(keys: EmbeddingKeys): Tensor2D {
    return this.table.forward(this.rowsOf(keys));
  }

  lookup(keys: EmbeddingKeys): EmbeddingLookup {
    return this.table.lookup(this.rowsOf(keys));
  }

  protected override arrays(): Record<string, StoredTensor> {
    if (this.#options.buckets) return {};
    const { offsets, values } = this.#vocabulary.column();
    return { keyOffsets: { shape: [offsets.length], values: offsets }, keyBytes: { shape: [values.length], values } };
  }

  protected override restoreArrays(stored: StoredTensorReader): void {
    if (this.#options.buckets) return;
    const offsets = stored("keyOffsets").values;
    const bytes = stored("keyBytes").values as Uint8Array;
    this.#vocabulary = new BytesDictionary();
    this.#found = new WeakMap();
    for (let key = 1; key < offsets.length; key++) this.#vocabulary.intern(bytes, offsets[key - 1], offsets[key]);
  }

  /** The keys that have rows of their own. */
  known(): string[] {
    return this.#vocabulary.texts();
  }

  rowsOf(keys: EmbeddingKeys): Int32Array {
    const { codes, space } = keys;
    const found = space && growTo(this.#found.get(space.identity) ?? new Int32Array(), space.size);
    if (space && found) this.#found.set(space.identity, found);
    const rows = new Int32Array(codes.length);
    for (let i = 0; i < codes.length; i++) {
      const code = codes[i];
      rows[i] = code < 0 || !found ? -1 : found[code] - 1;
      if (code < 0 || rows[i] >= 0) continue;
      rows[i] = this.#rowOf(keys.textAt(i));
      if (found && (!this.#held || rows[i] < this.#vocabulary.size)) found[code] = rows[i] + 1;
    }
    return rows;
  }

  /** From now on, new keys get temporary rows: ranks see different keys, and must all end with the same numbering. */
  holdNewKeys(): void {
    if (!this.#options.buckets) this.#held = new Map();
  }

  /** Drops the temporary rows from the end of the table, and returns their keys in order. */
  releaseNewKeys(): string[] {
    const keys = [...(this.#held?.keys() ?? [])];
    if (this.#held) this.table.truncate(this.#vocabulary.size);
    this.#held = undefined;
    return keys;
  }

  /** The row of a key, which is added if need be. */
  addKey(text: string): number {
    const bytes = Buffer.from(text);
    const row = this.#vocabulary.intern(bytes, 0, bytes.length);
    if (row === this.table.rows) this.table.grow(row + 1, hashOf(bytes));
    return row;
  }

  #rowOf(text: string): number {
    const { buckets, areIntegers } = this.#options;
    if (buckets && areIntegers) return (Number(BigInt(text) % BigInt(buckets)) + buckets) % buckets;
    if (buckets) return hashOf(Buffer.from(text)) % buckets;
    const held = this.#held;
    if (this.isTraining && !held) return this.addKey(text);
    const bytes = Buffer.from(text);
    const row = held?.get(text) ?? this.#vocabulary.find(bytes, 0, bytes.length);
    if (row >= 0 || !held) return row;
    held.set(text, this.table.rows);
    this.table.grow(this.table.rows + 1, hashOf(bytes));
    return this.table.rows - 1;
  }
}
