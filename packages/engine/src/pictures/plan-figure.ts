import { Graph, layout } from "@dagrejs/dagre";
import type { PlanStep, Query, StepSummary } from "@hopgraph/gsl";
import { counted, printable, shortened, summarisePlan } from "@hopgraph/gsl";
import { type FigureSpec, FONT, GREY, INK, type LegendEntry, MARGIN, MUTED, PAPER, WIDTH } from "./figure.ts";
import { PALETTE } from "./palette.ts";
import { splitAfterSpaces, textWidth, wrapLines } from "./text-width.ts";

const MAX_STEPS = 40;
const LINE = 16;
const PADDING = 10;

const SOURCE = { text: "source", colour: PALETTE[0] };
const HOP = { text: "hop", colour: PALETTE[2] };
const KINDS: Record<PlanStep["kind"], LegendEntry> = {
  V: SOURCE,
  E: SOURCE,
  hop: HOP,
  endpoint: { text: "end of an edge", colour: PALETTE[5] },
  negative: { text: "negatives", colour: PALETTE[3] },
  walk: { text: "walk", colour: PALETTE[1] },
  subgraph: { text: "subgraph", colour: PALETTE[4] },
  window: { text: "window aggregates", colour: PALETTE[6] },
};

interface StepBox {
  readonly lines: readonly { readonly text: string; readonly fontSize: number; readonly fill: string }[];
  readonly width: number;
  readonly height: number;
}

function boxOf({ calls, holds, fetches, size }: StepSummary, room: number): StepBox {
  const lines = (pieces: string[], fontSize: number, fill: string): StepBox["lines"] =>
    wrapLines(pieces, fontSize, room).map((text) => ({ text, fontSize, fill }));
  const chain = printable(calls).split(/(?<=\))(?=\.)/);
  const pieces = chain.flatMap((call) => (textWidth(call, 12) > room ? splitAfterSpaces(call) : call));
  const all = [
    ...lines(pieces, 12, INK),
    ...lines(splitAfterSpaces(shortened(holds, 120)), 11, MUTED),
    ...lines(splitAfterSpaces(`${shortened(fetches, 90)}; ${size}`), 11, MUTED),
  ];
  const width = Math.max(...all.map(({ text, fontSize }) => textWidth(text, fontSize))) + 2 * PADDING + 4;
  return { lines: all, width: Math.ceil(width), height: all.length * LINE + 2 * PADDING - 4 };
}

function layOutSteps(steps: readonly StepSummary[], room: number, rankdir: "TB" | "LR") {
  const dag = new Graph().setGraph({ rankdir, nodesep: 14, ranksep: 34 });
  const boxes = steps.map((step) => boxOf(step, room));
  for (const [i, { width, height }] of boxes.entries()) dag.setNode(String(i), { width, height });
  for (const [i, { input }] of steps.entries()) if (input !== undefined) dag.setEdge(String(input), String(i), {});
  // A tree has no crossings to remove, and its branches should stay in the order of the query.
  layout(dag, { disableOptimalOrderHeuristic: true });
  const { width = 0, height = 0 } = dag.graph();
  const placed = boxes.map((box, i) => {
    const { x = 0, y = 0 } = dag.node(String(i));
    return { ...box, x, y };
  });
  return { boxes: placed, width, height, isDown: rankdir === "TB" };
}

type PlacedStepBox = ReturnType<typeof layOutSteps>["boxes"][number];

function arrowGraphics(from: PlacedStepBox, to: PlacedStepBox, isDown: boolean): object[] {
  const dy = Number(isDown);
  const dx = 1 - dy;
  const x1 = from.x + (dx * from.width) / 2;
  const y1 = from.y + (dy * from.height) / 2;
  const x = to.x - (dx * to.width) / 2;
  const y = to.y - (dy * to.height) / 2;
  const x2 = x - 7 * dx;
  const y2 = y - 7 * dy;
  const bend = { cpx1: x1 + 20 * dx, cpy1: y1 + 20 * dy, cpx2: x2 - 20 * dx, cpy2: y2 - 20 * dy };
  const points = [
    [x, y],
    [x2 - 4 * dy, y2 - 4 * dx],
    [x2 + 4 * dy, y2 + 4 * dx],
  ];
  return [
    { type: "bezierCurve", shape: { x1, y1, x2, y2, ...bend }, style: { stroke: GREY, lineWidth: 1.5 } },
    { type: "polygon", shape: { points }, style: { fill: GREY } },
  ];
}

function boxGraphics({ x, y, width, height, lines }: PlacedStepBox, step: PlanStep): object[] {
  const { colour } = KINDS[step.kind];
  const shape = { x: x - width / 2, y: y - height / 2, width, height, r: 6 };
  const look = step.alias === undefined ? { fill: PAPER, lineDash: [4, 3] } : { fill: colour, fillOpacity: 0.07 };
  return [
    { type: "rect", shape, style: { stroke: colour, lineWidth: 1.25, ...look } },
    ...lines.map((line, i) => ({
      type: "text",
      x: shape.x + PADDING + 2,
      y: shape.y + PADDING + 6 + i * LINE,
      style: { ...line, fontFamily: FONT, verticalAlign: "middle" },
    })),
  ];
}

export function planFigure({ plan, schema }: Query): FigureSpec {
  const { steps: all, total } = summarisePlan(plan, schema);
  // A step comes after its input, so the first steps are a plan too.
  const steps = all.slice(0, MAX_STEPS);
  const tries = [...[420, 300, 190].map((room) => layOutSteps(steps, room, "TB")), layOutSteps(steps, 190, "LR")];
  const { boxes, isDown, ...size } =
    tries.find(({ width }) => width <= WIDTH - 2 * MARGIN) ?? tries.reduce((a, b) => (b.width < a.width ? b : a));
  const width = Math.max(WIDTH, Math.ceil(size.width) + 2 * MARGIN);
  const children = steps.flatMap(({ input }, i) => [
    ...(input === undefined ? [] : arrowGraphics(boxes[input], boxes[i], isDown)),
    ...boxGraphics(boxes[i], plan.steps[i]),
  ]);
  const cut = steps.length < all.length ? ` Only the first ${MAX_STEPS} steps are drawn.` : "";
  return {
    title: `Plan of ${counted(all.length, "step")}`,
    caption: `${total}.${cut}`,
    legend: [...new Set(steps.map((_, i) => KINDS[plan.steps[i].kind]))],
    width,
    chart: {
      height: size.height + 22,
      options: (top) => ({ graphic: [{ type: "group", x: (width - size.width) / 2, y: top + 6, children }] }),
    },
  };
}
