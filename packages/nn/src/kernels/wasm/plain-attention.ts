import type { AttentionInputs, Kernels } from "../kernel-set.ts";

// The WASM set's attention. As in the native kernel, the edges' projections are paid for once a row, and not once an entry.

function dot(count: number, a: Float32Array, aAt: number, b: Float32Array, bAt: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += a[aAt + i] * b[bAt + i];
  return sum;
}

function addScaled(count: number, scale: number, x: Float32Array, xAt: number, sum: Float32Array, sumAt: number): void {
  for (let i = 0; i < count; i++) sum[sumAt + i] += scale * x[xAt + i];
}

/** The keys or the values, for one head of one row at a time. */
class Side {
  /** A number for each entry. */
  readonly weights: Float32Array;
  readonly #projected: Float32Array;
  readonly #edgeSums: Float32Array;

  constructor(
    private readonly head: Head,
    private readonly ofColumns: Float32Array,
    private readonly projection: Float32Array,
  ) {
    this.weights = new Float32Array(head.entries);
    this.#projected = new Float32Array(head.edgeWidth);
    this.#edgeSums = new Float32Array(head.edgeWidth);
  }

  /** Sets the weights to `own · (column + edge · projection)`. */
  setDots(own: Float32Array): void {
    const { start, end, at, first, run, width, edgeWidth, index, edges } = this.head;
    for (let d = 0; d < edgeWidth; d++) this.#projected[d] = dot(run, this.projection, d * width + first, own, at);
    for (let entry = start; entry < end; entry++) {
      const ofEdge = dot(edgeWidth, this.#projected, 0, edges, entry * edgeWidth);
      this.weights[entry] = ofEdge + dot(run, own, at, this.ofColumns, index[entry] * width + first);
    }
  }

  /** Adds `Σ weight · (column + edge · projection)` to the row of `out`. */
  addSum(out: Float32Array): void {
    const { start, end, at, first, run, width, edgeWidth, index } = this.head;
    const edgeSums = this.#sumEdges();
    for (let entry = start; entry < end; entry++)
      addScaled(run, this.weights[entry], this.ofColumns, index[entry] * width + first, out, at);
    for (let d = 0; d < edgeWidth; d++) addScaled(run, edgeSums[d], this.projection, d * width + first, out, at);
  }

  /** After `setDots(own)`, with the weights changed to the gradient of those dots. */
  addGradients(own: Float32Array, dColumns: Float32Array, dEdges: Float32Array, dProjection: Float32Array): void {
    const { start, end, at, first, run, width, edgeWidth, index } = this.head;
    const edgeSums = this.#sumEdges();
    for (let entry = start; entry < end; entry++) {
      addScaled(run, this.weights[entry], own, at, dColumns, index[entry] * width + first);
      addScaled(edgeWidth, this.weights[entry], this.#projected, 0, dEdges, entry * edgeWidth);
    }
    for (let d = 0; d < edgeWidth; d++) addScaled(run, edgeSums[d], own, at, dProjection, d * width + first);
  }

  #sumEdges(): Float32Array {
    const { start, end, edgeWidth, edges } = this.head;
    const sums = this.#edgeSums.fill(0);
    for (let entry = start; entry < end; entry++)
      addScaled(edgeWidth, this.weights[entry], edges, entry * edgeWidth, sums, 0);
    return sums;
  }
}

/** The head and the row that are being worked on: its entries, its first column, and where it starts among the queries. */
interface Head {
  readonly entries: number;
  readonly width: number;
  readonly edgeWidth: number;
  readonly run: number;
  readonly index: Int32Array;
  readonly edges: Float32Array;
  start: number;
  end: number;
  first: number;
  at: number;
}

function firstBadRow([rows, columns, entries, , , , offsets, index]: AttentionInputs): number {
  for (let row = 0; row < rows; row++)
    if (offsets[row] < 0 || offsets[row + 1] < offsets[row] || offsets[row + 1] > entries) return row;
  for (let row = 0; row < rows; row++)
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++)
      if (index[entry] < 0 || index[entry] >= columns) return row;
  return -1;
}

type Visit = (head: Head, keys: Side, values: Side, kept: (entry: number) => number) => void;

/** Visits each head of each row, with its attention in the keys' weights. */
function eachHead(inputs: AttentionInputs, visit: Visit): number {
  const [rows, , entries, width, edgeWidth, heads, offsets, index, queries, ...rest] = inputs;
  const [ofKeys, ofValues, edges, edgeKey, edgeValue, factors] = rest;
  const fault = firstBadRow(inputs);
  const run = width / heads;
  const head: Head = { entries, width, edgeWidth, run, index, edges, start: 0, end: 0, first: 0, at: 0 };
  const keys = new Side(head, ofKeys, edgeKey);
  const values = new Side(head, ofValues, edgeValue);
  const kept = (entry: number): number => (factors ? factors[entry * heads + head.first / run] : 1);
  const { weights } = keys;
  for (let row = 0; fault < 0 && row < rows; row++) {
    const start = offsets[row];
    const end = offsets[row + 1];
    head.start = start;
    head.end = end;
    for (head.first = 0; head.first < width; head.first += run) {
      head.at = row * width + head.first;
      keys.setDots(queries);
      let largest = Number.NEGATIVE_INFINITY;
      for (let entry = start; entry < end; entry++) largest = Math.max(largest, weights[entry]);
      let sum = 0;
      for (let entry = start; entry < end; entry++) {
        weights[entry] = Math.exp((weights[entry] - largest) / Math.sqrt(run));
        sum += weights[entry];
      }
      for (let entry = start; entry < end; entry++) weights[entry] /= sum;
      visit(head, keys, values, kept);
    }
  }
  return fault;
}

const INPUT_COUNT: AttentionInputs["length"] = 15;

export const attention: Kernels["attention"] = (...args) => {
  const out = args[INPUT_COUNT].fill(0);
  return eachHead(args.slice(0, INPUT_COUNT) as AttentionInputs, ({ start, end }, keys, values, kept) => {
    for (let entry = start; entry < end; entry++) values.weights[entry] = keys.weights[entry] * kept(entry);
    values.addSum(out);
  });
};

export const attentionGradient: Kernels["attentionGradient"] = (...args) => {
  const [dy, ...gradients] = args.slice(INPUT_COUNT) as Float32Array[];
  const [dQueries, dKeys, dValues, dEdges, dEdgeKey, dEdgeValue] = gradients.map((gradient) => gradient.fill(0));
  const queries = args[8];
  return eachHead(args.slice(0, INPUT_COUNT) as AttentionInputs, ({ start, end, run }, keys, values, kept) => {
    values.setDots(dy);
    let mean = 0;
    for (let entry = start; entry < end; entry++) mean += keys.weights[entry] * values.weights[entry] * kept(entry);
    for (let entry = start; entry < end; entry++) {
      const weight = keys.weights[entry];
      keys.weights[entry] = (weight * (values.weights[entry] * kept(entry) - mean)) / Math.sqrt(run);
      values.weights[entry] = weight * kept(entry);
    }
    keys.addSum(dQueries);
    keys.addGradients(queries, dKeys, dEdges, dEdgeKey);
    values.addGradients(dy, dValues, dEdges, dEdgeValue);
  });
};
