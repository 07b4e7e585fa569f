import { Dictionary, scramble } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { Layer, type Stored } from "../layer.ts";
import type { StoredTensor } from "../saving/safetensors.ts";
import type { Keys } from "../tensors/keys.ts";
import { Embedding, type EmbeddingOptions, type Lookup } from "./embedding.ts";
import { withRoom } from "./table-rows.ts";

export interface KeyedOptions extends EmbeddingOptions {
  /** A fixed number of rows that the keys share. Without it, each key gets a row when training first meets it. */
  readonly buckets?: number;
  /** Whether the keys are integers, which are taken modulo `buckets`, so that small ones never collide. */
  readonly areIntegers?: boolean;
}

/** FNV-1a over the UTF-8 bytes, then MurmurHash3's finaliser. Saved models depend on it. */
function hashOf(bytes: Uint8Array): number {
  let hash = 0x811c9dc5 | 0;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  return scramble(hash) >>> 0;
}

/**
 * Embeddings found by id, word or integer, so they do not depend on how a graph numbers those. A key that training has
 * not met gives zeros.
 */
export class KeyedEmbedding extends Layer {
  readonly table: Embedding;
  readonly #options: KeyedOptions;
  #vocabulary = new Dictionary();
  /** For each space of keys, the row + 1 of each code that has been found, which spares reading its text again. */
  #found = new WeakMap<object, Int32Array>();

  constructor(dim: number, options: KeyedOptions = {}) {
    super(options);
    this.#options = options;
    this.table = this.child("rows", new Embedding(options.buckets ?? 0, dim, { ...options, seed: this.nextSeed() }));
  }

  forward(keys: Keys): Tensor2D {
    return this.table.forward(this.rowsOf(keys));
  }

  lookup(keys: Keys): Lookup {
    return this.table.lookup(this.rowsOf(keys));
  }

  protected override arrays(): Record<string, StoredTensor> {
    if (this.#options.buckets) return {};
    const { offsets, values } = this.#vocabulary.column();
    return { keyOffsets: { shape: [offsets.length], values: offsets }, keyBytes: { shape: [values.length], values } };
  }

  protected override restoreArrays(stored: Stored): void {
    if (this.#options.buckets) return;
    const [offsets, bytes] = [stored("keyOffsets").values, stored("keyBytes").values as Uint8Array];
    this.#vocabulary = new Dictionary();
    this.#found = new WeakMap();
    for (let key = 1; key < offsets.length; key++) this.#vocabulary.intern(bytes, offsets[key - 1], offsets[key]);
  }

  /** The keys that have rows of their own. */
  known(): string[] {
    return this.#vocabulary.texts();
  }

  rowsOf(keys: Keys): Int32Array {
    const { codes, space } = keys;
    const found = space && withRoom(this.#found.get(space.identity) ?? new Int32Array(), space.size);
    if (space && found) this.#found.set(space.identity, found);
    const rows = new Int32Array(codes.length);
    for (let i = 0; i < codes.length; i++) {
      const code = codes[i];
      rows[i] = code < 0 || !found ? -1 : found[code] - 1;
      if (code < 0 || rows[i] >= 0) continue;
      rows[i] = this.#rowOf(keys.textAt(i));
      if (found) found[code] = rows[i] + 1;
    }
    this.table.grow(this.#vocabulary.size);
    return rows;
  }

  #rowOf(text: string): number {
    const { buckets, areIntegers } = this.#options;
    if (buckets && areIntegers) return (Number(BigInt(text) % BigInt(buckets)) + buckets) % buckets;
    const bytes = Buffer.from(text);
    if (buckets) return hashOf(bytes) % buckets;
    return this.#vocabulary[this.isTraining ? "intern" : "find"](bytes, 0, bytes.length);
  }
}
