import { counted, shortened } from "@hopgraph/gsl";
import { type FigureSpec, GREY, INK, type LegendEntry, MUTED, PAPER, pixelAxes, RULE } from "./figure.ts";
import { assignColours } from "./palette.ts";
import { forceLayout, radialLayout, type SampleLayout } from "./sample-layout.ts";
import type { SampleScene, SceneEdge, SceneVertex } from "./scene.ts";
import { textWidth } from "./text-width.ts";

export type ColourGrouping = "type" | "label" | "hop";

const LINE_COLOURS = ["#9aa3b0", "#d9a066", "#6fb7a8", "#b79be0", "#e39aa8", "#7fa8e8"];
const SEED_EDGE = "#d6405c";
const NAME_SIZE = 10;

const GROUPS: Record<ColourGrouping, (dot: SceneVertex) => string | undefined> = {
  type: ({ type }) => type,
  label: ({ label }) => label,
  hop: ({ hop }) => (hop === 0 ? "seed" : `hop ${hop}`),
};

function defaultGrouping(dots: readonly SceneVertex[]): ColourGrouping {
  if (dots.some(({ type }) => type !== dots[0].type)) return "type";
  return dots.some(({ label }) => label !== undefined) ? "label" : "hop";
}

/** A name no wider than `room`, or nothing if too little of it would be left. */
function cutToFit(name: string, room: number): string {
  for (let most = Math.max(name.length, 5); most >= 5; most--)
    if (textWidth(shortened(name, most), NAME_SIZE) <= room) return shortened(name, most);
  return "";
}

/** Names on the outer ring point away from the seed, the right way up; the others sit under their vertex. */
function namePlace(bearing: NonNullable<SampleLayout["bearings"]>[number] | undefined, size: number): object {
  if (!bearing?.isOuter) return { position: "bottom", distance: 2, textBorderColor: PAPER, textBorderWidth: 3 };
  const cos = Math.cos(bearing.angle);
  const sin = Math.sin(bearing.angle);
  return {
    position: [size / 2 + (size / 2 + 4) * cos, size / 2 + (size / 2 + 4) * sin],
    rotate: (-bearing.angle * 180) / Math.PI + (cos < 0 ? 180 : 0),
    align: cos < 0 ? "right" : "left",
    verticalAlign: "middle",
  };
}

/** ECharts' links, and their legend. Parallel edges are one link, and those that join one pair otherwise bend apart. */
function linksOf({ kind, lines }: SampleScene): { links: object[]; legend: LegendEntry[] } {
  const relations = [...new Set(lines.flatMap(({ relation }) => relation ?? []))];
  const named = relations.length > LINE_COLOURS.length ? relations.slice(0, LINE_COLOURS.length - 1) : relations;
  const rest = LINE_COLOURS.at(-1) as string;
  const colourOf = ({ relation }: SceneEdge): string =>
    relation === undefined ? SEED_EDGE : (LINE_COLOURS[named.indexOf(relation)] ?? rest);
  const distinct = new Map(lines.map((line) => [`${line.from} ${line.to} ${line.relation}`, line]));
  const bends = new Map<string, number>();
  const links = [...distinct.values()].flatMap((line) => {
    const { from, to, relation } = line;
    const isMutual = distinct.has(`${to} ${from} ${relation}`);
    if (from === to || (isMutual && from > to)) return [];
    const pair = [Math.min(from, to), Math.max(from, to)].join();
    const earlier = bends.get(pair) ?? 0;
    bends.set(pair, earlier + 1);
    const hasArrow = kind === "subgraph" && relation !== undefined;
    return {
      source: from,
      target: to,
      symbol: [hasArrow && isMutual ? "arrow" : "none", hasArrow ? "arrow" : "none"],
      lineStyle: {
        color: colourOf(line),
        curveness: Math.min(earlier, 4) * 0.18 * Math.sign(to - from),
        ...(relation === undefined && { type: "dashed", width: 2 }),
      },
    };
  });
  const entry = (text: string, colour: string): LegendEntry => ({ text, colour, mark: "line" });
  const legend = named.map((name, i) => entry(shortened(name, 32), LINE_COLOURS[i]));
  if (named !== relations) legend.push(entry(counted(relations.length - named.length, "other"), rest));
  if (lines.some(({ relation }) => relation === undefined))
    legend.push({ text: "seed edge", colour: SEED_EDGE, mark: "dashes" });
  return { links, legend };
}

function circle(cx: number, cy: number, r: number, stroke: string): object {
  return { type: "circle", shape: { cx, cy, r }, style: { fill: "none", stroke } };
}

export function sampleFigure(scene: SampleScene, colourBy?: ColourGrouping): FigureSpec {
  const { dots, caption } = scene;
  const title = scene.kind === "ego" ? "EgoGraph" : "SubGraph";
  if (dots.length === 0) return { title, caption };
  const filled = dots.filter(({ name }) => name !== undefined);
  const by = colourBy ?? defaultGrouping(filled);
  const { colours, legend } = assignColours(filled.map(GROUPS[by]), by === "label" ? filled[0].classes : undefined);
  const colourOf = new Map(filled.map((dot, i) => [dot, colours[i]]));
  const isNamed = ({ hop }: SceneVertex): boolean => scene.kind === "ego" || dots.length <= 70 || hop === 0;
  const whole = dots.map((dot) => (isNamed(dot) ? shortened(dot.name ?? "", dot.hop === 0 ? 28 : 18) : ""));
  const widths = whole.map((name, i) => (scene.kind === "ego" && dots[i].hop === 0 ? 0 : textWidth(name, NAME_SIZE)));
  const layOut = scene.kind === "ego" ? radialLayout : forceLayout;
  const { height, points, nameRoom, rings, bearings } = layOut(scene, Math.max(...widths));
  const names = whole.map((name, i) => (bearings?.[i].isOuter ? cutToFit(name, nameRoom - 8) : name));
  const usual = dots.length > 200 ? 6 : dots.length > 60 ? 9 : 12;
  const sizes = dots.map(({ hop }) => usual + (hop === 0 ? 8 : hop === 1 ? 2 : 0));
  const edges = linksOf(scene);

  const data = dots.map((dot, i) => ({
    value: points[i],
    symbolSize: sizes[i],
    itemStyle: colourOf.has(dot)
      ? { color: colourOf.get(dot), borderColor: dot.hop === 0 ? INK : PAPER, borderWidth: dot.hop === 0 ? 2 : 1 }
      : { color: PAPER, borderColor: GREY, borderWidth: 1.5 },
    label: {
      ...namePlace(bearings?.[i], sizes[i]),
      ...(dot.hop === 0 && { color: INK, fontWeight: "bold", fontSize: 11 }),
      show: names[i] !== "",
    },
  }));
  const formatter = ({ dataIndex }: { dataIndex: number }): string => names[dataIndex];
  const looped = [...new Set(scene.lines.filter(({ from, to }) => from === to).map(({ from }) => from))];
  return {
    title: `${title}, coloured by ${by}`,
    caption,
    legend: [
      ...legend,
      ...(by === "hop" ? [] : [{ text: "seed", colour: INK, mark: "ring" } as const]),
      ...(filled.length < dots.length ? [{ text: "masked", colour: GREY, mark: "ring" } as const] : []),
      ...edges.legend,
    ],
    chart: {
      height,
      options: (top) => ({
        ...pixelAxes(top, height),
        graphic: [
          ...rings.map(({ centre: [x, y], radius }) => circle(x, top + y, radius, RULE)),
          ...looped.map((dot) => circle(points[dot][0], top + points[dot][1] - sizes[dot] / 2 - 3, 6, MUTED)),
        ],
        series: {
          type: "graph",
          coordinateSystem: "cartesian2d",
          data,
          links: edges.links,
          edgeSymbolSize: 6,
          lineStyle: { width: 1, opacity: 0.9 },
          label: { color: MUTED, fontSize: NAME_SIZE, formatter },
          labelLayout: { hideOverlap: true },
        },
      }),
    },
  };
}
