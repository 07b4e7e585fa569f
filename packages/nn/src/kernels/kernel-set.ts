type Floats = Float32Array;
type Ints = Int32Array;

/** Element `i` is kept, times `scale`, if `scramble(i · stride + key)` is at least `threshold`. */
export interface DropoutMask {
  readonly threshold: number;
  readonly scale: number;
  readonly key: number;
  readonly stride: number;
}

/** `rate` and `epsilon` include the bias correction of the step. `shrink` scales the gradient. */
export type AdamStep = Readonly<Record<"rate" | "beta1" | "beta2" | "epsilon" | "decay" | "shrink", number>>;

/** `binary` takes a place in this list. A function's gradient is from its output and the gradient of that. */
export const BINARY_OPERATIONS = ["add", "subtract", "multiply", "divide", "eluGradient", "sigmoidGradient"] as const;

/** What a norm adds to a variance. The kernels have it too. */
export const NORM_EPSILON = 1e-5;

/** What a norm standardises, and by what: `columns` has their means and then their inverse deviations. Without it, each row by its own. */
// biome-ignore format: as the kernels
type NormInputs = [rows: number, width: number, activation: DropoutMask | undefined, x: Floats, columns: Floats | undefined, scale: Floats];

/** -1, or the position of the first index that is out of range. The output is then arbitrary. */
type Fault = number;

/**
 * A `[rows, columns]` CSR matrix, a query for each row, a key and a value for each column, features for each entry, and the two
 * `[edgeWidth, width]` matrices that project those. `kept` has dropout's factor for each head of each entry.
 */
// biome-ignore format: as the kernels
export type AttentionInputs = [rows: number, columns: number, entries: number, width: number, edgeWidth: number, heads: number, offsets: Ints, index: Ints, queries: Floats, keys: Floats, values: Floats, edges: Floats, edgeKey: Floats, edgeValue: Floats, kept: Floats | undefined];

/**
 * The loops of all ops. Ops own shapes and gradients. Matrices are row-major, sizes come before arrays, and the output is
 * last. A negative index is a masked slot, unless a kernel says otherwise. No result depends on the number of threads.
 */
// biome-ignore format: a kernel a line
export interface Kernels {
  /**
   * `out[m, n] = base + a[m, k] · b[k, n]`, and with an `activation` ReLU and then that dropout. Either operand may be stored
   * transposed. `base` is a row if `isBias`, and otherwise a matrix.
   */
  matMul(m: number, k: number, n: number, transposeA: boolean, transposeB: boolean, activation: DropoutMask | undefined, isBias: boolean, a: Floats, b: Floats, base: Floats | undefined, out: Floats): void;
  /**
   * The gradients of `bias + x[k, m] · weights[m, n]`, of which only `dx` needs the weights. It may skip the zeros of `dy`. A `gate` is
   * an activation's output: `dy` then counts `scale` times where that is not zero and not at all elsewhere, and may be overwritten.
   */
  affineGradient(m: number, k: number, n: number, scale: number, x: Floats, weights: Floats | undefined, dy: Floats, gate: Floats | undefined, dWeights: Floats, dBias: Floats | undefined, dx: Floats | undefined): void;
  /**
   * `out = sparse · dense`, or `sparseᵀ · dense`, for a `[rows, columns]` CSR matrix whose values are 1 if absent. With `mean`,
   * each of its rows is divided by its count of entries. Then come any `bias` and `activation`, as in `matMul`. The fault is a row,
   * and a negative column is one too.
   */
  sparseMatMul(rows: number, columns: number, entries: number, width: number, mean: boolean, transposed: boolean, activation: DropoutMask | undefined, offsets: Ints, index: Ints, values: Floats | undefined, dense: Floats, bias: Floats | undefined, out: Floats): Fault;
  /**
   * Cuts each row of a CSR matrix into `slots` rows, by the slot of each entry's relation: its code, or 0. A negative slot leaves
   * entries out, and `out` then ends in zeros. With `withSelf`, a row's first slot starts with its own number.
   */
  stackRows(rows: number, entries: number, relations: number, slots: number, withSelf: boolean, offsets: Ints, index: Ints, codes: Ints | undefined, slotOfRelation: Ints, bounds: Ints, out: Ints): Fault;

  /** `out[i] = x[index[i]]` for `count` slots, and zeros where one is masked. */
  gatherRows(rows: number, width: number, count: number, x: Floats, index: Ints, out: Floats): Fault;
  /** `out[index[i]] = x[i]`, in order, where `out` has `rows`. No slot may be masked. */
  scatterRows(rows: number, width: number, count: number, x: Floats, index: Ints, out: Floats): Fault;
  /** Copies the bits of `rows` runs of `width`, which start `fromStep` apart in one array and `toStep` in the other. */
  copyBlock(rows: number, width: number, fromStep: number, toStep: number, from: Floats, to: Floats): void;
  columnSum(rows: number, width: number, x: Floats, out: Floats): void;
  sumOfSquares(count: number, x: Floats): number;

  /** `out[index[i]] += x[i]`, from zeros. */
  segmentSum(count: number, width: number, segments: number, x: Floats, index: Ints, out: Floats): Fault;
  /** As `segmentSum`, for the largest. An empty segment gives zeros. */
  segmentMax(count: number, width: number, segments: number, x: Floats, index: Ints, out: Floats): Fault;
  /** The softmax of each column within each segment, in the shape of `x`. A masked row gives zeros. */
  segmentSoftmax(count: number, width: number, segments: number, x: Floats, index: Ints, out: Floats): Fault;
  /** `y · (dy - Σ y · dy)`, with the sum over the segment. A masked row gives zeros. */
  segmentSoftmaxGradient(count: number, width: number, segments: number, y: Floats, dy: Floats, index: Ints, out: Floats): Fault;

  /** `out[i, h] = a[left[i], h] · b[right[i], h]`, where a row of `width` is `heads` runs. */
  pairDots(aRows: number, bRows: number, count: number, width: number, heads: number, a: Floats, b: Floats, left: Ints, right: Ints, out: Floats): Fault;
  /** `out[to[i], h] += weights[i, h] · x[from[i], h]`, from zeros. */
  weightedSum(xRows: number, rows: number, count: number, width: number, heads: number, x: Floats, weights: Floats, from: Ints, to: Ints, out: Floats): Fault;
  /** Each head of `out[row]` is `Σ α · kept · (value + edge · edgeValue)`, where `α = softmax(query · (key + edge · edgeKey) / √run)`. The fault is a row. */
  attention(...args: [...AttentionInputs, out: Floats]): Fault;
  /** It works the attention out again, which is quicker than keeping it. */
  attentionGradient(...args: [...AttentionInputs, dy: Floats, dQueries: Floats, dKeys: Floats, dValues: Floats, dEdges: Floats, dEdgeKey: Floats, dEdgeValue: Floats]): Fault;

  /** Two rows: each column's mean of `(x - means)²`, and of `x - means`. */
  columnVariance(rows: number, width: number, x: Floats, means: Floats, out: Floats): void;
  /** `scale · x̂ + shift` for the standardised `x̂`, and then any `activation`, as in `matMul`. */
  normalise(...args: [...NormInputs, shift: Floats, out: Floats]): void;
  /** `sums` gets the gradients of `scale` and then of `shift`. With `isFixed`, the moments do not depend on `x`. */
  normaliseGradient(...args: [...NormInputs, isFixed: boolean, dy: Floats, output: Floats, sums: Floats, dx: Floats]): void;

  /** Dropout, which with a `gate` also zeroes each element whose gate is zero or negative. `out` may be `x`. */
  dropout(count: number, mask: DropoutMask, x: Floats, gate: Floats | undefined, out: Floats): void;
  /** `out[rows, width]` from two matrices, each of which has that many rows or one, and that width or 1. */
  binary(operation: number, rows: number, width: number, aRows: number, aWidth: number, a: Floats, bRows: number, bWidth: number, b: Floats, out: Floats): void;
  /** `cos(x + 2π shift)`, to within 1e-6 for arguments of moderate size. */
  cosine(count: number, shift: number, x: Floats, out: Floats): void;
  elu(count: number, x: Floats, out: Floats): void;
  /** `log(1 + max(0, x))`. */
  log1pPositive(count: number, x: Floats, out: Floats): void;
  sigmoid(count: number, x: Floats, out: Floats): void;

  /** Each row's softmax cross entropy times the weight of its label, and the gradient of that. A masked row gives zeros. */
  crossEntropy(rows: number, classes: number, scores: Floats, labels: Ints, weights: Floats, losses: Floats, gradient: Floats): Fault;
  /**
   * One step of Adam, in place, on the `count` distinct rows at `index`, or without one on all `rows`. The gradient has a
   * row for each. No slot may be masked.
   */
  adam(rows: number, width: number, count: number, step: AdamStep, gradient: Floats, index: Ints | undefined, weights: Floats, first: Floats, second: Floats): Fault;
}

/** One implementation of the kernels. It takes any arrays, and those in the WASM backend's heap without a copy. */
export interface KernelSet extends Kernels {
  /** The most threads for one kernel, the caller's included, and the cores that they share with the samplers. */
  setThreads(threads: number, cores: number): void;
}
