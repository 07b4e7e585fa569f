import type { Kernels } from "../../../src/kernels/kernel-set.ts";
import { type Inputs, output, SIZES } from "../inputs.ts";
import type { KernelTest } from "../kernel-test.ts";
import { plainDropout } from "../plain-dropout.ts";

const sum = (count: number, term: (i: number) => number): number =>
  Array.from({ length: count }, (_, i) => term(i)).reduce((a, b) => a + b, 0);

/** Each element standardised, and the inverse deviation that it was multiplied by. */
function standardise(rows: number, width: number, x: Float32Array, columns?: Float32Array): number[][] {
  const units: number[] = [];
  const inverses: number[] = [];
  for (let row = 0; row < rows; row++) {
    const mean = sum(width, (j) => x[row * width + j]) / width;
    const variance = sum(width, (j) => (x[row * width + j] - mean) ** 2) / width;
    for (let j = 0; j < width; j++) {
      const inverse = columns ? columns[width + j] : 1 / Math.sqrt(variance + 1e-5);
      inverses.push(inverse);
      units.push((x[row * width + j] - (columns ? columns[j] : mean)) * inverse);
    }
  }
  return [units, inverses];
}

function* normInputs(inputs: Inputs) {
  for (const [rows, width] of [...inputs.shapes(SIZES.slice(0, 16), SIZES), [2101, 37], [1100, 64]]) {
    for (const columns of [undefined, inputs.floats(2 * width)]) {
      const activation = inputs.flag() ? inputs.dropoutMask() : undefined;
      yield [rows, width, activation, inputs.floats(rows * width, 3), columns, inputs.floats(width)] as const;
    }
  }
}

export const columnVariance: KernelTest<Kernels["columnVariance"]> = {
  tolerance: 1e-5,
  plain(rows, width, x, means, out) {
    for (let j = 0; j < width; j++) {
      out[j] = sum(rows, (row) => (x[row * width + j] - means[j]) ** 2 / rows);
      out[width + j] = sum(rows, (row) => (x[row * width + j] - means[j]) / rows);
    }
  },
  *cases(inputs) {
    for (const [rows, width] of [...inputs.shapes(SIZES, SIZES), [2101, 37]])
      yield [rows, width, inputs.floats(rows * width), inputs.floats(width), output(2 * width)];
  },
};

export const normalise: KernelTest<Kernels["normalise"]> = {
  tolerance: 1e-4,
  plain(rows, width, activation, x, columns, scale, shift, out) {
    for (const [at, unit] of standardise(rows, width, x, columns)[0].entries()) {
      const y = unit * scale[at % width] + shift[at % width];
      out[at] = activation ? plainDropout(y, at, activation, y) : y;
    }
  },
  *cases(inputs) {
    for (const args of normInputs(inputs)) yield [...args, inputs.floats(args[1]), output(args[3].length)];
  },
};

export const normaliseGradient: KernelTest<Kernels["normaliseGradient"]> = {
  tolerance: 1e-3,
  plain(rows, width, activation, x, columns, scale, isFixed, dy, gate, sums, dx) {
    const [units, inverses] = standardise(rows, width, x, columns);
    const g = Array.from(dy, (value, at) => (!activation ? value : gate[at] <= 0 ? 0 : value * activation.scale));
    for (let j = 0; j < width; j++) {
      sums[j] = sum(rows, (row) => g[row * width + j] * units[row * width + j]);
      sums[width + j] = sum(rows, (row) => g[row * width + j]);
    }
    const scaled = g.map((value, at) => value * scale[at % width]);
    const [groups, count] = columns ? [width, rows] : [rows, width];
    for (let group = 0; group < groups; group++) {
      const at = (i: number): number => (columns ? i * width + group : group * width + i);
      const mean = sum(count, (i) => scaled[at(i)]) / count;
      const along = sum(count, (i) => scaled[at(i)] * units[at(i)]) / count;
      for (let i = 0; i < count; i++)
        dx[at(i)] = inverses[at(i)] * (scaled[at(i)] - (isFixed ? 0 : mean + along * units[at(i)]));
    }
  },
  *cases(inputs) {
    for (const args of normInputs(inputs)) {
      const { length } = args[3];
      const isFixed = args[4] !== undefined && inputs.flag();
      yield [...args, isFixed, inputs.floats(length, 0.3), inputs.floats(length), output(2 * args[1]), output(length)];
    }
  },
};
