import { expect, test } from "vitest";
import * as nn from "../../src/index.ts";
import { CASES } from "../pyg.ts";
import { Bare, expectClose, ints, matrix, onEachBackend } from "../tensors.ts";

const { tf } = nn;
const classWeights = [0.5, 3, 1];
const targets = () => new nn.SparseMatrix(ints([0, 2, 3, 4, 7, 8]), ints([0, 2, 1, 2, 0, 1, 2, 0]), undefined, [5, 3]);

const LOSSES = {
  softmax: (s) => nn.softmaxCrossEntropy(s, ints([2, 0, -1, 1, 2]), { classWeights }),
  "multi-label": (s) => nn.multiLabelCrossEntropy(s, targets(), { classWeights }),
  sigmoid: nn.sigmoidCrossEntropy,
  bpr: nn.bpr,
  margin: (p, n) => nn.tripletMargin(p, n, { margin: 0.5 }),
  softplus: (p, n) => nn.tripletSoftplus(p, n, { margin: 0.5 }),
  "in-batch": (a, b) => nn.inBatchSoftmax(a, b, { temperature: 0.3 }),
};

onEachBackend(() => {
  test.each(Object.keys(LOSSES))("the %s loss has PyTorch's value and gradients", (name) => {
    const { inputs, output, mix, gradients } = CASES.losses[name];
    const tensors = Object.values(inputs).map((values) => tf.tensor(values));
    expectClose(LOSSES[name](...tensors), [output]);
    const ours = tf.grads((...xs) => tf.mul(LOSSES[name](...xs), mix))(tensors);
    for (const [i, key] of Object.keys(inputs).entries()) expectClose(ours[i], gradients[key]);
  });

  test.each([nn.sigmoidCrossEntropy, nn.bpr, nn.tripletMargin, nn.tripletSoftplus])(
    "%o passes over masked negatives, and never overflows",
    (loss) => {
      const positive = tf.tensor1d([0.5, -1000]);
      const masked = loss(
        positive,
        matrix([
          [1, Number.NaN],
          [7, 1000],
        ]),
        { negativeWeights: [1, 0, 0, 1] },
      );
      expectClose(masked, [...loss(positive, tf.tensor1d([1, 1000])).dataSync()]);
      expect(masked.dataSync()[0]).toBeGreaterThan(999);
      expect(masked.dataSync()[0]).toBeLessThan(1002);
      expect(() => loss(positive, positive, { negativeWeights: [1] })).toThrow("1 weights");
    },
  );

  test("the in-batch softmax does not take another copy of a row's own destination for a negative", () => {
    const rows = matrix([
      [1, 0],
      [1, 0],
    ]);
    expectClose(nn.inBatchSoftmax(rows, rows), [Math.LN2]);
    expectClose(nn.inBatchSoftmax(rows, rows, { ids: [7, 7] }), [0]);
  });

  test("rows without a label are left out of the multi-label loss", () => {
    const labels = new nn.SparseMatrix(ints([0, 0, 1]), ints([1]), undefined, [2, 2]);
    expectClose(
      nn.multiLabelCrossEntropy(
        matrix([
          [9, 9],
          [0, 0],
        ]),
        labels,
      ),
      [Math.LN2],
    );
  });

  test.each([nn.Adam, nn.Adagrad])("%o with weight decay and clipping takes PyTorch's steps", (Optimizer) => {
    using layer = new Bare(CASES.optimizers.start);
    using optimizer = new Optimizer(layer, { learningRate: 0.1, weightDecay: 0.3, clipNorm: 1.2 });
    for (let step = 0; step < 5; step++) optimizer.minimize(() => tf.sum(tf.sin(layer.values)));
    expectClose(layer.values, CASES.optimizers[Optimizer.name.toLowerCase()], 1e-4);
  });

  test("a gradient that is not finite changes nothing, even under a finite loss", () => {
    using layer = new Bare([0, 4]);
    using adam = new nn.Adam(layer);
    expect(adam.minimize(() => tf.sum(tf.sqrt(layer.values)))).toBeNaN();
    expect([layer.values.arraySync(), adam.steps]).toEqual([[0, 4], 0]);
  });
});
