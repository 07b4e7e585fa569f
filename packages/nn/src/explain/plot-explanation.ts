import type { Picture } from "@hopgraph/engine";
import { axis, draw, GREY, INK, MARGIN, MUTED, PALETTE } from "@hopgraph/engine/internal";
import { counted, shortened, show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { attributeText, type Explanation, labelText, neighbourText } from "./explanation.ts";

const ROW = 22;
const NAME_WIDTH = 270;
const MOST_BARS = 20;

const rounded = (x: number): string => String(Number(x.toPrecision(3)));

/**
 * Draws the reasons for a prediction: a bar for each attribute and each neighbour, as long as its effect.
 *
 * @example
 * const picture = await plotExplanation(await model.explain(35));
 */
export async function plotExplanation(explanation: Explanation): Promise<Picture> {
  if (!Array.isArray(explanation?.attributes) || !Array.isArray(explanation.neighbours))
    throw badArgument(`plotExplanation() takes what explain() gave, got ${show(explanation)}.`);
  const { subject, of, unit, value, attributes, neighbours, otherLabels }: Explanation = explanation;
  const bars = [
    ...attributes.slice(0, MOST_BARS).map((reason) => ({ name: attributeText(reason), kind: 0, ...reason })),
    ...neighbours
      .slice(0, MOST_BARS)
      .map((reason) => ({ name: `${neighbourText(reason)}, ${counted(reason.hop, "hop")} away`, kind: 1, ...reason })),
    ...(otherLabels ?? []).map((reason) => ({ name: labelText(reason), kind: 2, ...reason })),
  ];
  const target = shortened(String(of), 30);
  const outcome =
    unit === "probability"
      ? `is ${target} with probability ${rounded(value)}`
      : `is predicted to have ${target} ${rounded(value)}`;
  const options = (top: number): object => ({
    grid: { left: NAME_WIDTH, right: MARGIN + 60, top, height: ROW * bars.length, outerBoundsMode: "none" },
    xAxis: axis({ name: `effect on the ${unit === "probability" ? "probability" : "prediction"}`, splitNumber: 4 }),
    yAxis: [
      { inverse: true, axisLabel: { color: INK, formatter: (row: string) => shortened(bars[Number(row)].name, 40) } },
      { inverse: true, axisLabel: { color: MUTED, formatter: (row: string) => rounded(bars[Number(row)].effect) } },
    ].map((own, side) => ({
      type: "category",
      data: bars.map((_, row) => String(row)),
      axisLine: { show: side === 0, lineStyle: { color: GREY } },
      axisTick: { show: false },
      ...own,
    })),
    series: [
      {
        type: "bar",
        barWidth: ROW - 8,
        data: bars.map(({ effect, kind }) => ({ value: effect, itemStyle: { color: PALETTE[kind] } })),
      },
    ],
  });
  return draw({
    title: `Why ${shortened(subject, 30)} ${outcome}`,
    caption:
      bars.length > 0
        ? "A bar is how far the prediction falls when that alone is hidden. One to the left spoke against it."
        : "Hiding any one attribute or neighbour leaves the prediction as it is.",
    legend: ["attribute", "neighbour", ...(otherLabels ? ["labels of other edges"] : [])].map((text, kind) => ({
      text,
      colour: PALETTE[kind],
    })),
    chart: bars.length > 0 ? { height: ROW * bars.length + 44, options: options as never } : undefined,
  });
}
