import type { AttentionInputs, Kernels } from "../../../src/kernels/kernel-set.ts";
import { type Inputs, output, POSITIVE_SIZES, SIZES } from "../inputs.ts";
import type { KernelTest } from "../kernel-test.ts";

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, i) => from + i);

/** Each head of each row, with a whole key and value made for each of its entries. */
function* headsOf(inputs: AttentionInputs) {
  const [rows, , , width, edgeWidth, heads, offsets, index, queries, keys, values, edges, edgeKey, edgeValue, kept] =
    inputs;
  const run = width / heads;
  for (let row = 0; row < rows; row++) {
    for (let head = 0; head < heads; head++) {
      const columns = range(head * run, (head + 1) * run);
      const rowOf = (x: Float32Array, projection: Float32Array, entry: number): number[] =>
        columns.map(
          (j) =>
            x[index[entry] * width + j] +
            sum(range(0, edgeWidth).map((d) => edges[entry * edgeWidth + d] * projection[d * width + j])),
        );
      const found = range(offsets[row], offsets[row + 1]).map((entry) => {
        const key = rowOf(keys, edgeKey, entry);
        const score = sum(columns.map((j, i) => queries[row * width + j] * key[i])) / Math.sqrt(run);
        const value = rowOf(values, edgeValue, entry);
        return { entry, key, value, weight: Math.exp(score), kept: kept?.[entry * heads + head] ?? 1 };
      });
      const total = sum(found.map(({ weight }) => weight));
      yield { row, columns, entries: found.map((entry) => ({ ...entry, weight: entry.weight / total })) };
    }
  }
}

function* attentionInputs(inputs: Inputs): Generator<AttentionInputs> {
  const shapes = inputs.shapes(
    SIZES.slice(0, 16),
    SIZES,
    SIZES,
    POSITIVE_SIZES.slice(0, 18),
    [0, 1, 5, 16, 19],
    [1, 2, 3],
  );
  for (const [rows, columns, wanted, run, edgeWidth, heads] of [...shapes, [300, 200, 2000, 19, 3, 2]]) {
    const entries = rows * columns === 0 ? 0 : wanted;
    const width = run * heads;
    const offsets = inputs.offsets(rows, entries);
    const index = inputs.index(entries, columns);
    // These also meet the zeros of a row without entries, so they are copies, which are given no NaN.
    const queries = inputs.floats(rows * width).slice();
    const edgeKey = inputs.floats(edgeWidth * width, 0.3).slice();
    const edgeValue = inputs.floats(edgeWidth * width, 0.3).slice();
    const keys = inputs.floats(columns * width);
    const values = inputs.floats(columns * width);
    const edges = inputs.floats(entries * edgeWidth);
    const kept = inputs.flag() ? inputs.floats(entries * heads).map((x) => (x < -0.5 ? 0 : 1.25)) : undefined;
    const sizes = [rows, columns, entries, width, edgeWidth, heads] as const;
    yield [...sizes, offsets, index, queries, keys, values, edges, edgeKey, edgeValue, kept];
  }
}

const rowOfEntry = (position: number, ...args: unknown[]): number =>
  (args[6] as Int32Array).findLastIndex((offset) => offset <= position);

export const attention: KernelTest<Kernels["attention"]> = {
  tolerance: 2e-5,
  fault: rowOfEntry,
  plain(...args) {
    const out = args[15].fill(0);
    for (const { row, columns, entries } of headsOf(args.slice(0, 15) as AttentionInputs))
      for (const [i, j] of columns.entries())
        out[row * args[3] + j] = sum(entries.map(({ weight, kept, value }) => weight * kept * value[i]));
  },
  *cases(inputs) {
    for (const args of attentionInputs(inputs)) yield [...args, output(args[8].length)];
  },
};

export const attentionGradient: KernelTest<Kernels["attentionGradient"]> = {
  tolerance: 5e-5,
  fault: rowOfEntry,
  plain(...args) {
    const [, , , width, edgeWidth, , , index, queries, , , edges, edgeKey, edgeValue, , dy] = args;
    const outs = (args.slice(16) as Float32Array[]).map((out) => out.fill(0));
    const [dQueries, dKeys, dValues, dEdges, dEdgeKey, dEdgeValue] = outs;
    for (const { row, columns, entries } of headsOf(args.slice(0, 15) as AttentionInputs)) {
      const dWeights = entries.map(
        ({ value, kept }) => kept * sum(columns.map((j, i) => dy[row * width + j] * value[i])),
      );
      const mean = sum(entries.map(({ weight }, e) => weight * dWeights[e]));
      for (const [e, { entry, key, weight, kept }] of entries.entries()) {
        const dScore = (weight * (dWeights[e] - mean)) / Math.sqrt(columns.length);
        for (const [i, j] of columns.entries()) {
          const dKey = dScore * queries[row * width + j];
          const dValue = weight * kept * dy[row * width + j];
          dQueries[row * width + j] += dScore * key[i];
          dKeys[index[entry] * width + j] += dKey;
          dValues[index[entry] * width + j] += dValue;
          for (let d = 0; d < edgeWidth; d++) {
            dEdges[entry * edgeWidth + d] += dKey * edgeKey[d * width + j] + dValue * edgeValue[d * width + j];
            dEdgeKey[d * width + j] += dKey * edges[entry * edgeWidth + d];
            dEdgeValue[d * width + j] += dValue * edges[entry * edgeWidth + d];
          }
        }
      }
    }
  },
  *cases(inputs) {
    for (const args of attentionInputs(inputs)) {
      const like = (at: number): Float32Array => output((args[at] as Float32Array).length);
      yield [...args, inputs.floats(args[8].length).slice(), like(8), like(9), like(10), like(11), like(12), like(13)];
    }
  },
};
