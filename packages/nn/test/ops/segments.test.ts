import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { pairDots, segmentMax, segmentSoftmax, tf, unitRows, weightedSum } from "../../src/index.ts";
import { expectClose, expectGradients, ints, matrix, onEachBackend, randomRows } from "../tensors.ts";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const index = (rows) => fc.array(fc.integer({ min: -1, max: rows - 1 }), { maxLength: 12 });
const width = fc.integer({ min: 1, max: 19 });

onEachBackend(() => {
  test("segment max and softmax equal their plain versions", () =>
    fc.assert(
      fc.property(index(4), width, (segments, n) => {
        const x = randomRows(segments.length, n).map((row) => row.map((value) => 3 * value - 2));
        const column = (segment, j) => x.filter((_, i) => segments[i] === segment).map((row) => row[j]);
        const [rows, by] = [matrix(x, n), ints(segments, [segments.length])];
        expectClose(
          segmentMax(rows, by, 4),
          range(4).map((s) => range(n).map((j) => (column(s, j).length ? Math.max(...column(s, j)) : 0))),
        );
        expectClose(
          segmentSoftmax(rows, by, 4),
          x.map((row, i) =>
            row.map((value, j) => (segments[i] < 0 ? 0 : Math.exp(value) / sum(column(segments[i], j).map(Math.exp)))),
          ),
        );
      }),
    ));

  test("a softmax of huge scores is finite", () => {
    expectClose(segmentSoftmax(tf.tensor1d([1e30, 1e30, -1e30]), ints([0, 0, 1]), 2), [0.5, 0.5, 1]);
  });

  test("pair dots and weighted sums equal their plain versions", () =>
    fc.assert(
      fc.property(index(3), width, fc.integer({ min: 1, max: 3 }), (left, n, heads) => {
        const right = left.map((row, i) => ((row + 2 * i + 6) % 6) - 1);
        const [a, b, weights] = [randomRows(3, n * heads), randomRows(5, n * heads), randomRows(left.length, heads)];
        const [from, to] = [left, right].map((rows) => ints(rows, [rows.length]));
        const dot = (i, h) =>
          sum(range(n).map((j) => (a[left[i]]?.[h * n + j] ?? 0) * (b[right[i]]?.[h * n + j] ?? 0)));
        expectClose(
          pairDots(matrix(a), matrix(b), from, to, heads),
          left.map((_, i) => range(heads).map((h) => dot(i, h))),
        );
        const term = (i, row, j) =>
          right[i] === row && left[i] >= 0 ? weights[i][Math.floor(j / n)] * a[left[i]][j] : 0;
        expectClose(
          weightedSum(matrix(a), matrix(weights, heads), from, to, 5),
          range(5).map((row) => range(n * heads).map((j) => sum(left.map((_, i) => term(i, row, j))))),
        );
      }),
    ));

  test("their gradients match finite differences", () => {
    const [from, to] = [ints([0, 2, 2, -1, 1, 0]), ints([1, 1, 0, 0, -1, 1])];
    const spaced = matrix(range(6).map((i) => range(4).map((j) => ((i * 5 + j * 3) % 7) / 3)));
    const random = (rows, n) => matrix(randomRows(rows, n));
    expectGradients((x) => segmentMax(x, to, 3), [spaced]);
    expectGradients((x) => segmentSoftmax(x, to, 3), [spaced]);
    expectGradients((a, b) => pairDots(a, b, from, to, 2), [random(3, 4), random(2, 4)]);
    expectGradients((x, weights) => weightedSum(x, weights, from, to, 2), [random(3, 4), random(6, 2)]);
    expectGradients(unitRows, [tf.add(spaced, 1)]);
  });

  test("an index out of range is an error, and leaks nothing", () => {
    const [x, wrong, right] = [matrix(randomRows(2, 2)), ints([0, 2]), ints([0, 1])];
    const before = tf.memory().numTensors;
    expect(() => segmentMax(x, wrong, 2)).toThrow("position 1");
    expect(() => segmentSoftmax(x, wrong, 2)).toThrow("position 1");
    expect(() => pairDots(x, x, right, wrong)).toThrow("position 1");
    expect(() => weightedSum(x, x, wrong, right, 2)).toThrow("position 1");
    expect(() => pairDots(x, x, right, right, 3)).toThrow("3 heads");
    expect(tf.memory().numTensors).toBe(before);
  });
});
