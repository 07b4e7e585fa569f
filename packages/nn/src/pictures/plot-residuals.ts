import type { Picture } from "@hopgraph/engine";
import { draw, GREY, PALETTE, permutation, Rng } from "@hopgraph/engine/internal";
import { counted, shortened, withCommas } from "@hopgraph/gsl";
import { quantileOf } from "../metrics/regression.ts";
import { guideLine, panelChart } from "./panels.ts";

const MOST_POINTS = 600;

/** The values that are worth the room: all, but any that would squeeze the middle 96% into a corner. */
function usualRange(values: readonly number[]): [number, number] {
  const low = quantileOf(values, 0.02);
  const high = quantileOf(values, 0.98);
  const room = high > low ? 2 * (high - low) : Infinity;
  return [low - room, high + room];
}

/** Round ends for an axis that holds some values. */
function axisRange(values: readonly number[]): { min: number; max: number; interval: number } {
  const least = Math.min(...values);
  const most = Math.max(...values);
  const pad = most > least ? 0 : Math.abs(most) / 10 || 1;
  const rough = (most - least + 2 * pad) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const interval = power * ([1, 2, 5].find((step) => step * power >= rough) ?? 10);
  const min = Math.floor((least - pad) / interval) * interval;
  return { min, max: Math.ceil((most + pad) / interval) * interval, interval };
}

/** Draws one target's actual values, and its residuals, against the predictions. */
export function plotResiduals(name: string, actual: readonly number[], predicted: readonly number[]): Promise<Picture> {
  const shuffled = permutation(actual.length, new Rng(0));
  const sample = Array.from({ length: Math.min(actual.length, MOST_POINTS) }, (_, i) => shuffled(i));
  const valuesOf = (rows: number[]): number[] => rows.flatMap((row) => [actual[row], predicted[row]]);
  const [low, high] = usualRange(valuesOf(sample));
  const rows = sample.filter((row) => valuesOf([row]).every((value) => value >= low && value <= high));
  // Ticks stay short, and within what ECharts can round, if values are measured from a round number and in a round unit.
  const { min, interval } = axisRange(valuesOf(rows));
  const origin = Math.abs(min) > 1e4 * interval ? min : 0;
  const exponent = interval < 1e-3 || interval >= 1e4 ? 3 * Math.floor(Math.log10(interval) / 3) : 0;
  const scaled = (value: number): number => (value - origin) / Number(`1e${exponent}`);
  const points = rows.map((row) => [scaled(predicted[row]), scaled(actual[row])]);
  const residuals = points.map(([x, y]) => [x, y - x]);
  const both = axisRange(points.flat());
  const across = axisRange(points.map(([x]) => x));
  const dots = { type: "scatter", progressive: 0, symbolSize: 5, itemStyle: { color: PALETTE[0], opacity: 0.45 } };
  const caption = [
    `${sample.length < actual.length ? `A random ${withCommas(sample.length)} of ` : ""}${counted(actual.length, "example")}.`,
    rows.length < sample.length && `Left out for lying far from the others: ${sample.length - rows.length}.`,
    origin !== 0 && `Values are measured from ${Number(origin.toPrecision(15))}.`,
    exponent !== 0 && `The unit is 1e${exponent}.`,
    "Residuals that curve or fan out show where the model is off or unsure.",
  ];
  return draw({
    title: `Predictions of ${shortened(name, 40)}`,
    caption: caption.filter(Boolean).join(" "),
    legend: [{ text: "ideal", colour: GREY, mark: "dashes" }],
    chart: panelChart([
      {
        x: { ...both, name: "predicted" },
        y: { ...both, name: "Actual" },
        series: [{ ...dots, data: points }, guideLine([both.min, both.min], [both.max, both.max])],
      },
      {
        x: { ...across, name: "predicted" },
        y: { ...axisRange([0, ...residuals.map(([, y]) => y)]), name: "Residual" },
        series: [{ ...dots, data: residuals }, guideLine([across.min, 0], [across.max, 0])],
      },
    ]),
  });
}
