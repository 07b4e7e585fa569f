import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { useBackend } from "../../src/index.ts";
import { ClassificationHead } from "../../src/tasks/heads/class-head.ts";
import { RegressionHead } from "../../src/tasks/heads/number-head.ts";

useBackend();

const HOSTILE = '<script>{a}"&';
const rng = new Rng(5);
const noise = () => rng.below(2000) / 1000 - 1;

async function picturesOf(head, outputs, targets) {
  const blocks = await head.reportBlocks([{ outputs: Float32Array.from(outputs.flat()), targets }], "On all.");
  const svgs = blocks.flatMap(({ picture }) => picture?.svg ?? []);
  for (const svg of svgs) {
    expect(svg).not.toMatch(/<script|NaN|Infinity/);
    expect(svg.length).toBeLessThan(250_000);
  }
  return svgs;
}

test.each([
  [2, false, "guessing"],
  [5, false, "Each class against the rest"],
  [40, false, "The 40 classes, counted together"],
  [3, true, "Each class against the rest"],
])("%i classes (several a row: %s) get a precision-recall and a calibration plot", async (size, isMulti, said) => {
  const classes = range(size).map((code) => HOSTILE + code);
  const rows = range(3000);
  const outputs = rows.map((i) => range(size).map((code) => 2 * noise() + 2 * (code === i % size)));
  const targets = rows.map((i) => [classes[i % size]]);
  const [curves, calibration] = await picturesOf(new ClassificationHead({ classes, isMulti }), outputs, targets);
  expect(curves).toContain(said);
  expect(curves.includes("&lt;script&gt;{a}")).toBe(size < 40);
  const { scores } = await new ClassificationHead({ classes, isMulti }).evaluate([
    { outputs: Float32Array.from(outputs.flat()), targets },
  ]);
  expect(calibration).toContain(`The calibration error is ${scores.calibrationError.toFixed(4)}.`);
});

test.each([
  [20_000, 0, 1, "A random 600 of 20,000 examples"],
  [50, 0, 1e-200, "The unit is 1e-201"],
  [50, 1.7e12, 10, "Values are measured from 16999999999"],
  [1, 5, 0, "1 example"],
  [50, 0, 0, "50 examples"],
])("the residuals of %i values around %d, of scale %d, are drawn", async (count, mean, scale, said) => {
  const outputs = range(count).map(() => [noise()]);
  const targets = outputs.map(([output]) => [mean + scale * (output + noise())]);
  const [svg] = await picturesOf(new RegressionHead({ numbers: [{ name: HOSTILE, mean, scale }] }), outputs, targets);
  expect(svg).toContain(said);
  expect(svg).toContain("Predictions of &lt;script&gt;{a}");
});

test("a residual plot says that it leaves out a value far from the others, and few targets are drawn", async () => {
  const numbers = range(6).map((i) => ({ name: `t${i}`, mean: 0, scale: 1 }));
  const outputs = range(200).map(() => numbers.map(noise));
  const targets = outputs.map((row, i) => (i === 0 ? row.with(0, 1e9) : row));
  const svgs = await picturesOf(new RegressionHead({ numbers }), outputs, targets);
  expect(svgs.map((svg) => svg.includes("far from the others: 1."))).toEqual([true, false, false, false]);
});
