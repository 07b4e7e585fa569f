import { BINARY_OPERATIONS, type Kernels } from "../../../src/kernels/kernel-set.ts";
import { output, SIZES } from "../inputs.ts";
import type { KernelTest } from "../kernel-test.ts";
import { plainDropout } from "../plain-dropout.ts";

const COUNTS = [...SIZES, 70_001];

export const dropout: KernelTest<Kernels["dropout"]> = {
  tolerance: 1e-6,
  plain(count, mask, x, gate, out) {
    for (let i = 0; i < count; i++) out[i] = plainDropout(x[i], i, mask, gate?.[i]);
  },
  *cases(inputs) {
    for (const count of COUNTS) {
      const x = inputs.floats(count);
      const gate = inputs.floats(count).fill(0, 0, count / 4);
      yield [count, inputs.dropoutMask(), x, undefined, output(count)];
      yield [count, inputs.dropoutMask(), x, gate, inputs.flag() ? x : output(count)];
    }
  },
};

const OPERATIONS: Record<(typeof BINARY_OPERATIONS)[number], (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  eluGradient: (y, dy) => (y >= 0 ? dy : dy * (y + 1)),
  sigmoidGradient: (y, dy) => dy * y * (1 - y),
};

export const binary: KernelTest<Kernels["binary"]> = {
  tolerance: 2e-7,
  plain(operation, rows, width, aRows, aWidth, a, bRows, bWidth, b, out) {
    const combine = OPERATIONS[BINARY_OPERATIONS[operation]];
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < width; j++)
        out[i * width + j] = combine(a[(i % aRows) * aWidth + (j % aWidth)], b[(i % bRows) * bWidth + (j % bWidth)]);
    }
  },
  *cases(inputs) {
    const operations = [...BINARY_OPERATIONS.keys()];
    const broadcasts = [...Array(16).keys()];
    const large = [1901, 37, 0, 4];
    const long = [1, 70_001, 2, 0];
    for (const [rows, width, operation, bits] of [
      ...inputs.shapes(SIZES, SIZES, operations, broadcasts),
      large,
      long,
    ]) {
      const [aRows, aWidth, bRows, bWidth] = [rows, width, rows, width].map((size, i) => ((bits >> i) & 1 ? 1 : size));
      const a = [aRows, aWidth, inputs.floats(aRows * aWidth)] as const;
      const b = [bRows, bWidth, inputs.floats(bRows * bWidth)] as const;
      yield [operation, rows, width, ...a, ...b, output(rows * width)];
    }
  },
};

export const cosine: KernelTest<Kernels["cosine"]> = {
  tolerance: 2e-6,
  notSizes: [1],
  plain(_count, shift, x, out) {
    out.set(x.map((value) => Math.cos(value + 2 * Math.PI * shift)));
  },
  *cases(inputs) {
    for (const count of COUNTS) yield [count, inputs.flag() ? 0 : 0.25, inputs.floats(count, 10), output(count)];
  },
};

function unary(f: (x: number) => number): KernelTest<Kernels["elu"]> {
  return {
    tolerance: 1e-6,
    plain: (_count, x, out) => out.set(x.map(f)),
    *cases(inputs) {
      for (const count of COUNTS) yield [count, inputs.floats(count, 6), output(count)];
      const extremes = Float32Array.of(0, 1e-20, 86.9, 87.5, 88.5, 200, 1e30, Number.POSITIVE_INFINITY);
      for (const x of [extremes, extremes.map((value) => -value)]) yield [x.length, x, output(x.length)];
    },
  };
}

export const elu = unary((x) => (x >= 0 ? x : Math.expm1(x)));
export const log1pPositive = unary((x) => Math.log1p(Math.max(0, x)));
export const sigmoid = unary((x) => 1 / (1 + Math.exp(-x)));
