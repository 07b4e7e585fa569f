import type { Picture } from "@hopgraph/engine";
import { draw, GREY, type LegendEntry, MUTED, PALETTE, PAPER } from "@hopgraph/engine/internal";
import { shortened } from "@hopgraph/gsl";
import type { OperatingPoint } from "../metrics/precision-recall.ts";
import type { Reliability } from "../metrics/reliability.ts";
import { guideLine, type PlotPoint, panelChart } from "./panels.ts";

/** How precision falls as more of one class is found. */
export interface ClassCurve {
  readonly name: string;
  readonly points: readonly OperatingPoint[];
  /** The recall and the precision of what the model predicts, if it predicts any. */
  readonly chosen?: PlotPoint;
}

const MOST_POINTS = 150;
const SHARE = { min: 0, max: 1, interval: 0.2 };

function curveSeries({ points, chosen }: ClassCurve, colour: string): object[] {
  const stride = Math.ceil(points.length / MOST_POINTS);
  const drawn = points.filter((_, i) => i % stride === 0 || i === points.length - 1);
  const data = drawn.map(({ recall, precision }): PlotPoint => [recall, precision]);
  // In steps, so that the area under it is the average precision.
  const line = { type: "line", step: "start", symbol: "none", color: colour, clip: false, lineStyle: { width: 1.75 } };
  const ring = { color: PAPER, borderColor: colour, borderWidth: 2, opacity: 1 };
  return [
    { ...line, data: data.length > 0 ? [[0, data[0][1]], ...data] : [] },
    { type: "scatter", data: chosen ? [chosen] : [], symbolSize: 9, itemStyle: ring, z: 5, clip: false },
  ];
}

/** `chance` is the precision of guessing, where the curves share one. */
export function plotPrecisionRecall(curves: readonly ClassCurve[], caption: string, chance?: number): Promise<Picture> {
  const legend: LegendEntry[] = curves.map(({ name }, i) => ({
    text: shortened(name || '""', 32),
    colour: PALETTE[i],
    mark: "line",
  }));
  const series = curves.flatMap((curve, i) => curveSeries(curve, PALETTE[i]));
  if (curves.some(({ chosen }) => chosen)) legend.push({ text: "as predicted", colour: MUTED, mark: "ring" });
  if (chance !== undefined) {
    legend.push({ text: "guessing", colour: GREY, mark: "dashes" });
    series.unshift(guideLine([0, chance], [1, chance]));
  }
  const chart = panelChart([{ x: { ...SHARE, name: "recall" }, y: { ...SHARE, name: "Precision" }, series }]);
  return draw({ title: "Precision and recall", caption, legend, chart });
}

export function plotCalibration({ bins, error }: Reliability, caption: string): Promise<Picture> {
  const [color] = PALETTE;
  const x = { ...SHARE, name: "probability" };
  const observed = bins.map(({ probability, observed }) => [probability, observed]);
  // Two standard errors of a share that is as the model says.
  const byChance = bins.map(({ probability: p, count }) => {
    const margin = 2 * Math.sqrt((p * (1 - p)) / count);
    const data = [Math.max(0, p - margin), Math.min(1, p + margin)].map((y) => [p, y]);
    return { type: "line", data, symbol: "none", lineStyle: { color: GREY, width: 5, opacity: 0.5 } };
  });
  const counts = bins.map(({ probability, count }) => [probability, count]);
  const line = { type: "line", symbol: "circle", symbolSize: 7, color, clip: false, z: 5 };
  return draw({
    title: "Calibration",
    caption: `${caption} The calibration error is ${error.toFixed(4)}.`,
    legend: [
      { text: "a tenth of the range", colour: color },
      { text: "ideal, with bars for what chance allows", colour: GREY, mark: "dashes" },
    ],
    chart: panelChart([
      {
        x,
        y: { ...SHARE, name: "Share that came true" },
        series: [guideLine([0, 0], [1, 1]), ...byChance, { ...line, data: observed }],
      },
      { x, y: { name: "Count", type: "log", min: 1, splitNumber: 6 }, series: [{ ...line, data: counts }] },
    ]),
  });
}
