export type DistanceMetric = "l2" | "ip" | "cosine";

/** Vectors with a metric. Similarity is computed in 64 bits, and decides the final order for every search method. */
export class VectorSpace {
  readonly count: number;

  constructor(
    readonly metric: DistanceMetric,
    readonly size: number,
    readonly values: Float32Array,
  ) {
    this.count = values.length / size;
  }

  row(position: number): Float32Array {
    return this.values.subarray(position * this.size, (position + 1) * this.size);
  }

  /** Higher is nearer: the inner product, the cosine, or minus the squared distance. */
  similarity(query: Float32Array, position: number): number {
    const { metric, size, values } = this;
    const at = position * size;
    let sum = 0;
    if (metric === "l2") {
      for (let i = 0; i < size; i++) sum -= (query[i] - values[at + i]) ** 2;
      return sum;
    }
    for (let i = 0; i < size; i++) sum += query[i] * values[at + i];
    if (metric === "ip" || sum === 0) return sum;
    let querySquare = 0;
    let square = 0;
    for (let i = 0; i < size; i++) {
      querySquare += query[i] ** 2;
      square += values[at + i] ** 2;
    }
    // Rounded, so that vectors which point the same way tie, and none scores above 1.
    return Math.fround(sum / Math.sqrt(querySquare * square));
  }

  /** The public score for a similarity: under `l2`, the distance. */
  score(similarity: number): number {
    return this.metric === "l2" ? Math.sqrt(Math.abs(similarity)) : similarity;
  }
}

/** Each row minus `origin`, as a unit vector (or zeros) and its length. */
export function normalise(values: Float32Array, origin: Float64Array): { units: Float32Array; lengths: Float64Array } {
  const size = origin.length;
  const units = new Float32Array(values.length);
  const lengths = new Float64Array(values.length / size);
  for (let row = 0, at = 0; row < lengths.length; row++, at += size) {
    let square = 0;
    for (let i = 0; i < size; i++) square += (values[at + i] - origin[i]) ** 2;
    const length = Math.sqrt(square);
    if (length > 0) for (let i = 0; i < size; i++) units[at + i] = (values[at + i] - origin[i]) / length;
    lengths[row] = length;
  }
  return { units, lengths };
}
