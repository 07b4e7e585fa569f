import { tf } from "../backend/tf.ts";
import { backendName } from "../use-backend.ts";
import type { TopKHeap, VectorSearcher } from "./top-k-heap.ts";
import { normalise, type VectorSpace } from "./vector-space.ts";

// A 32-bit matrix product gives the cosine of every pair to within a known error, and so an upper bound on its similarity.
// Only a pair whose bound beats the current top k is scored exactly. Rounding can thus cost time, but never change a result.

const BLOCK_ROWS = 2048;
const BLOCK_VALUES = 2 ** 21;

/** The squared lengths in a distance are scaled by this, to allow for their own 64-bit rounding. */
const SHRINK = 1 - 2 ** -36;

/** Twice the worst error in the 32-bit product of two unit vectors. */
const errorBound = (size: number): number => (size + 4) * 2 ** -23;

/** The queries' or the vectors' terms in the bound, `(cosine + error) * scale * scale′ - offset - offset′`. */
interface ScoreBoundTerms {
  readonly units: Float32Array;
  readonly scales: Float64Array;
  readonly offsets: Float64Array;
}

function termsOf({ metric }: VectorSpace, values: Float32Array, origin: Float64Array): ScoreBoundTerms {
  const { units, lengths } = normalise(values, origin);
  if (metric !== "l2")
    return { units, scales: metric === "ip" ? lengths : lengths.map(Math.sign), offsets: lengths.map(() => 0) };
  const scales = lengths.map((length) => Math.SQRT2 * length);
  return { units, scales, offsets: lengths.map((length) => SHRINK * length ** 2) };
}

/** For distances the vectors are centred on their mean, since the bound loosens as vectors get longer. */
function originOf({ metric, size, count, values }: VectorSpace): Float64Array {
  const sum = new Float64Array(size);
  if (metric !== "l2" || count === 0) return sum;
  for (let at = 0; at < values.length; at += size) for (let i = 0; i < size; i++) sum[i] += values[at + i];
  return sum.map((total) => total / count);
}

/** Offers those of the vectors from `first` on that their `cosines` with one query do not rule out. */
function scan(
  heap: TopKHeap,
  cosines: Float32Array,
  first: number,
  vectors: ScoreBoundTerms,
  scale: number,
  offset: number,
): void {
  const { scales, offsets } = vectors;
  const error = errorBound(heap.space.size);
  let threshold = heap.threshold + offset;
  // Nearly every pair fails this one comparison. A tie may be skipped too, since the earlier position wins a tie.
  for (let i = 0, position = first; i < cosines.length; i++, position++) {
    if ((cosines[i] + error) * scale * scales[position] - offsets[position] > threshold) {
      heap.offer(position);
      threshold = heap.threshold + offset;
    }
  }
}

/** Compares each query with every vector, a block at a time. No tensor outlives its block. */
export function exactSearcher(space: VectorSpace): VectorSearcher {
  const { size, count } = space;
  const origin = originOf(space);
  const vectors = termsOf(space, space.values, origin);
  const blockRows = Math.min(BLOCK_ROWS, Math.ceil(BLOCK_VALUES / size));
  return (heaps) => {
    backendName();
    const flat = new Float32Array(heaps.length * size);
    for (const [row, { query }] of heaps.entries()) flat.set(query, row * size);
    const { units, scales, offsets } = termsOf(space, flat, origin);
    for (let first = 0; first < count; first += blockRows) {
      const rows = Math.min(blockRows, count - first);
      // Read outside `tidy`, which would search a returned array for tensors, element by element.
      const product = tf.tidy(() => {
        const block = tf.tensor2d(vectors.units.subarray(first * size, (first + rows) * size), [rows, size]);
        return tf.matMul(tf.tensor2d(units, [heaps.length, size]), block, false, true);
      });
      const cosines = product.dataSync<"float32">();
      product.dispose();
      for (const [row, heap] of heaps.entries())
        scan(heap, cosines.subarray(row * rows, (row + 1) * rows), first, vectors, scales[row], offsets[row]);
    }
  };
}
