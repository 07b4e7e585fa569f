import { expect, test } from "vitest";
import { fit, Linear, tf } from "../../src/index.ts";

const weightOf = (model) => model.state().get("weight").values[0];

/** Fits one weight, and gives its value after each step and at each validation. */
async function descend(options, validates = true) {
  using model = new Linear(1, 1, { bias: false, seed: 1 });
  const stepped = [];
  const validated = [];
  const spec = {
    model,
    stepsPerEpoch: 1,
    async *losses() {
      yield { loss: () => tf.sum(model.forward(tf.ones([1, 1]))) };
    },
    validate: validates ? async () => ({ score: validated.push(weightOf(model)) }) : undefined,
  };
  await fit(spec, { epochs: 20, onStep: () => stepped.push(weightOf(model)), ...options });
  return { stepped, validated, kept: weightOf(model) };
}

test("the average is validated and kept, and training goes on from the latest weights", async () => {
  const plain = await descend({});
  const { stepped, validated, kept } = await descend({ averageEpochs: 3 });
  expect(stepped).toEqual(plain.stepped);
  let average = 0;
  for (const [epoch, weight] of stepped.entries()) {
    average += (weight - average) / Math.min(3, 1 + epoch / 4);
    expect(validated[epoch]).toBeCloseTo(average, 5);
  }
  expect(kept).toBe(validated.at(-1));
  expect(kept).not.toBeCloseTo(plain.kept, 2);
  expect((await descend({ averageEpochs: 3 }, false)).kept).toBe(kept);
});
