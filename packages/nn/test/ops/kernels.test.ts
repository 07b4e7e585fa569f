import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import * as nn from "../../src/index.ts";
import {
  Bare,
  expectClose,
  expectGradients,
  ints,
  matrix,
  onEachBackend,
  plainMatMul,
  randomRows,
} from "../tensors.ts";

const { tf } = nn;
const width = fc.integer({ min: 1, max: 19 });
const index = fc.array(fc.integer({ min: -1, max: 5 }), { maxLength: 30 });
const zeros = (n) => Array(n).fill(0);
const sumRows = (rows, n) => range(n).map((j) => rows.reduce((sum, row) => sum + row[j], 0));

function sparseOf(rows, columns, weighted) {
  const offsets = [0];
  for (const row of rows) offsets.push(offsets.at(-1) + row.length);
  const values = weighted ? tf.tensor1d(rows.flat().map(([, value]) => value)) : undefined;
  return new nn.SparseMatrix(ints(offsets), ints(rows.flat().map(([column]) => column)), values, [
    rows.length,
    columns,
  ]);
}

onEachBackend(() => {
  const transposes = [
    [false, false],
    [true, false],
    [false, true],
    [true, true],
  ];

  test.each(transposes)("matMul, transposing %s and %s", (transposeA, transposeB) => {
    const stored = (rows, flip) => (flip ? tf.transpose(matrix(rows)) : matrix(rows));
    // The large ones cross the edge of each kind of block.
    for (const [m, k, n] of [...fc.sample(fc.tuple(width, width, width), 25), [70, 300, 17], [5, 3, 530]]) {
      const [a, b] = [randomRows(m, k), randomRows(k, n)];
      expectClose(
        tf.matMul(stored(a, transposeA), stored(b, transposeB), transposeA, transposeB),
        plainMatMul(a, b, n),
        1e-4,
      );
    }
    expectGradients(
      (a, b) => tf.matMul(a, b, transposeA, transposeB),
      [stored(randomRows(5, 3), transposeA), stored(randomRows(3, 9), transposeB)],
    );
  });

  test("gather", () => {
    fc.assert(
      fc.property(width, index, (n, picks) => {
        const x = randomRows(6, n);
        expectClose(
          nn.gather(matrix(x), ints(picks)),
          picks.map((row) => x[row] ?? zeros(n)),
        );
      }),
    );
  });

  test("gather with repeated and two-dimensional indices has the right gradient", () => {
    const picks = ints([
      [2, 2, 0],
      [-1, 2, 3],
    ]);
    expect(nn.gather(matrix(randomRows(4, 5)), picks).shape).toEqual([2, 3, 5]);
    expectGradients((x) => nn.gather(x, picks), [matrix(randomRows(4, 5))]);
    expectGradients((x) => tf.gather(x, ints([2, 2, 0])), [matrix(randomRows(4, 5))]);
    expectGradients(
      (x) =>
        tf.gather(
          x,
          ints([
            [2, 2],
            [0, 1],
            [2, 3],
          ]),
        ),
      [matrix(randomRows(4, 5))],
    );
  });

  test("segmentSum and segmentMean", () => {
    fc.assert(
      fc.property(width, index, (n, segments) => {
        const x = randomRows(segments.length, n);
        const groups = range(6).map((segment) => x.filter((_, i) => segments[i] === segment));
        expectClose(
          nn.segmentSum(matrix(x, n), ints(segments), 6),
          groups.map((rows) => sumRows(rows, n)),
        );
        const means = groups.map((rows) => sumRows(rows, n).map((sum) => sum / (rows.length || 1)));
        expectClose(nn.segmentMean(matrix(x, n), ints(segments), 6), means);
      }),
    );
    for (const op of [nn.segmentSum, nn.segmentMean])
      expectGradients((x) => op(x, ints([3, 0, 3, -1, 3]), 4), [matrix(randomRows(5, 6))]);
  });

  test.each([
    ["sum", true],
    ["sum", false],
    ["mean", true],
    ["mean", false],
  ])("sparseMatMul and embeddingBag: %s, weighted %s", (how, weighted) => {
    const entries = fc.array(fc.array(fc.tuple(fc.nat(5), fc.integer({ min: -3, max: 3 })), { maxLength: 5 }), {
      minLength: 1,
    });
    fc.assert(
      fc.property(width, entries, (n, rows) => {
        const x = randomRows(6, n);
        const dense = rows.map((row) => {
          const full = zeros(6);
          for (const [column, value] of row) full[column] += (weighted ? value : 1) / (how === "mean" ? row.length : 1);
          return full;
        });
        expectClose(nn.sparseMatMul(sparseOf(rows, 6, weighted), matrix(x), how), plainMatMul(dense, x, n));
        expectClose(
          nn.embeddingBag(matrix(x), nn.firstRows(sparseOf(rows, 6, weighted), 1), how),
          plainMatMul(dense.slice(0, 1), x, n),
        );
      }),
    );
    const bags = sparseOf(
      [
        [
          [1, 2],
          [1, -1],
          [3, 0.5],
        ],
        [],
        [[0, 3]],
      ],
      4,
      weighted,
    );
    expectGradients((x) => nn.sparseMatMul(bags, x, how), [matrix(randomRows(4, 5))]);
  });

  test("columnSum, addBias and firstRows", () => {
    fc.assert(
      fc.property(width, fc.nat(9), (n, count) => {
        const [x, [bias]] = [randomRows(count, n), randomRows(1, n)];
        expectClose(nn.columnSum(matrix(x, n)), sumRows(x, n));
        expectClose(
          nn.addBias(matrix(x, n), tf.tensor1d(bias)),
          x.map((row) => row.map((value, j) => value + bias[j])),
        );
        expectClose(nn.firstRows(matrix(x, n), count >> 1), x.slice(0, count >> 1));
      }),
    );
    const x = matrix(randomRows(4, 6));
    expectGradients(nn.columnSum, [x]);
    expectGradients(nn.addBias, [x, tf.tensor1d(randomRows(1, 6)[0])]);
    expectGradients((rows) => nn.firstRows(rows, 3), [x]);
  });

  test("dropout keeps the stated share, independently, and scales it", () => {
    const kept = (seed) => [...nn.dropout(tf.ones([40_003]), 0.2, seed).dataSync()];
    const [a, b] = [kept(1), kept(2)];
    expect(new Set(a)).toEqual(new Set([0, 1.25]));
    const share = (isCounted) => a.filter(isCounted).length / a.length;
    expect(share((x) => x > 0)).toBeCloseTo(0.8, 1.8);
    expect(share((x, i) => x > 0 && a[i + 1] > 0)).toBeCloseTo(0.64, 1.8);
    expect(share((x, i) => x > 0 && b[i] > 0)).toBeCloseTo(0.64, 1.8);
    expectGradients((x) => nn.dropout(x, 0.5, 3), [matrix(randomRows(3, 5))]);
  });

  test("softmaxCrossEntropy leaves out unlabelled rows, and takes large scores", () => {
    const scores = randomRows(4, 3);
    const plain = (row, code) => -Math.log(Math.exp(row[code]) / row.reduce((sum, x) => sum + Math.exp(x), 0));
    const labels = ints([2, -1, 0, -1]);
    expectClose(nn.softmaxCrossEntropy(matrix(scores), labels), [(plain(scores[0], 2) + plain(scores[2], 0)) / 2]);
    expectClose(nn.softmaxCrossEntropy(matrix([[1000, 0]]), ints([1])), [1000]);
    expectGradients((x) => nn.softmaxCrossEntropy(x, labels), [matrix(scores)]);
  });

  test.each([1, 6, 7, 8])("Adam follows the paper's algorithm on %i weights", (n) => {
    let [w] = randomRows(1, n);
    using layer = new Bare(w);
    const variable = layer.values;
    using adam = new nn.Adam(layer, { learningRate: 0.1, weightDecay: 0.3 });
    const [m, v] = [zeros(n), zeros(n)];
    for (let t = 1; t <= 12; t++) {
      adam.minimize(() => tf.sum(tf.sin(variable)));
      w = w.map((x, i) => {
        const g = Math.cos(x) + 0.3 * x;
        m[i] = 0.9 * m[i] + 0.1 * g;
        v[i] = 0.999 * v[i] + 0.001 * g * g;
        return x - (0.1 * m[i]) / (1 - 0.9 ** t) / (Math.sqrt(v[i] / (1 - 0.999 ** t)) + 1e-8);
      });
    }
    expectClose(variable, w, 1e-4);
  });

  test("an index out of range, or a wrong shape, is an error and leaks nothing", () => {
    const [x, picks, bags] = [matrix(randomRows(3, 2)), ints([0, 3, 1]), sparseOf([[[3, 1]]], 3, false)];
    const before = tf.memory().numTensors;
    expect(() => nn.gather(x, picks)).toThrow(/position 1 is not below 3/);
    expect(() => nn.segmentSum(x, picks, 3)).toThrow(/position 1 is not below 3/);
    expect(() => nn.sparseMatMul(bags, x)).toThrow(/Row 0 of the sparse matrix/);
    expect(() => nn.gather(x, x)).toThrow(/must be int32/);
    expect(() => nn.sparseMatMul(bags.corner(1, 2), x)).toThrow(/shape \[2, any\], got float32 of shape \[3, 2\]/);
    expect(tf.memory().numTensors).toBe(before);
  });
});

test("both kinds of dropout kernel give one mask", async () => {
  const masks = [];
  nn.useBackend("wasm");
  for (const backend of ["cpu", "wasm"]) {
    await tf.setBackend(backend);
    masks.push(nn.dropout(tf.ones([103]), 0.5, 9).dataSync());
  }
  expect(masks[0]).toEqual(masks[1]);
});
