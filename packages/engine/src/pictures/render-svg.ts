import { createHash } from "node:crypto";
import { htmlText, shortened } from "@hopgraph/gsl";
import { BarChart, GraphChart, LineChart, ScatterChart } from "echarts/charts";
import { GraphicComponent, GridComponent } from "echarts/components";
import { init, use } from "echarts/core";
import { LabelLayout } from "echarts/features";
import { SVGRenderer } from "echarts/renderers";
import { type FigureSpec, FONT, INK, type LegendEntry, MARGIN, MUTED, PAPER, RULE, WIDTH } from "./figure.ts";
import { removeGuards, withGuardedText } from "./guard-text.ts";
import { splitAfterSpaces, textWidth, wrapLines } from "./text-width.ts";

// ECharts escapes the text of an element but no attribute, and expands `{a}` in a formatter that is a string. So users'
// text reaches it only as a graphic's `text` or as what a formatter function returns, and never under a `rich` style.

use([BarChart, GraphChart, LineChart, ScatterChart, GraphicComponent, GridComponent, LabelLayout, SVGRenderer]);

const LINE = 18;

const text = (x: number, y: number, content: string, style: object): object => ({
  type: "text",
  x,
  y,
  style: { text: content, fontFamily: FONT, fontSize: 12, verticalAlign: "middle", ...style },
});

function mark(x: number, y: number, { colour, mark = "dot" }: LegendEntry): object {
  if (mark === "dot" || mark === "ring") {
    const style = mark === "dot" ? { fill: colour } : { fill: PAPER, stroke: colour, lineWidth: 1.5 };
    return { type: "circle", shape: { cx: x + 8, cy: y, r: 4.5 }, style };
  }
  const style = { stroke: colour, lineWidth: 2, lineDash: mark === "dashes" ? [4, 2] : undefined };
  return { type: "line", shape: { x1: x - 2, y1: y, x2: x + 14, y2: y }, style };
}

/** The title, caption and legend, and where they end. */
function heading({ title, caption, legend = [], width = WIDTH }: FigureSpec): { parts: object[]; bottom: number } {
  const room = width - 2 * MARGIN;
  const parts: object[] = [];
  let y = MARGIN - 10;
  const paragraph = (lines: readonly string[], style: object): void => {
    parts.push(...lines.map((line, i) => text(MARGIN, y + (i + 1) * LINE, line, style)));
    y += lines.length * LINE + 4;
  };
  paragraph(wrapLines(splitAfterSpaces(title), 16, room), { fontSize: 15, fontWeight: "bold", fill: INK });
  paragraph(wrapLines(splitAfterSpaces(shortened(caption, 600)), 12, room), { fill: MUTED });
  let x = Infinity;
  for (const key of legend) {
    const name = shortened(key.text, 56);
    const wide = 19 + textWidth(name, 12);
    if (x + wide > width - MARGIN) {
      x = MARGIN;
      y += LINE;
    }
    parts.push(mark(x, y, key), text(x + 19, y, name, { fill: INK }));
    x += wide + 12;
  }
  return { parts, bottom: y + 14 };
}

/** Drops interactive markup, and derives ids from the content: ECharts numbers them by how many charts came before. */
function normalizeSvg(svg: string): string {
  const unstyled = removeGuards(svg)
    .replace(/<style[^>]*>.*?<\/style>\n?/s, "")
    .replace(/ (?:class|ecmeta_\w+|pointer-events)="[^"]*"/g, "");
  const withIds = (prefix: string): string => unstyled.replace(/(?<=id="|="url\(#)zr\d+/g, prefix);
  return withIds(`p${createHash("sha256").update(withIds("")).digest("hex").slice(0, 10)}`);
}

/** A figure on a card of its own, which reads the same on a light page and a dark one. */
export function renderSvg(figure: FigureSpec): { svg: string; title: string } {
  const { width = WIDTH, chart } = figure;
  const title = shortened(figure.title, 70);
  const { parts, bottom } = heading({ ...figure, title });
  const height = Math.ceil(bottom + (chart?.height ?? 0) + 6);
  const shape = { x: 0.5, y: 0.5, width: width - 1, height: height - 1, r: 8 };
  const card = { type: "rect", z: -10, shape, style: { fill: PAPER, stroke: RULE } };
  const options = chart?.options(bottom);
  const canvas = init(null, null, { renderer: "svg", ssr: true, width, height });
  try {
    const graphic = [card, ...parts, ...(options?.graphic ?? [])];
    canvas.setOption(withGuardedText({ animation: false, textStyle: { fontFamily: FONT }, ...options, graphic }));
    const described = `<title>${htmlText(title)}</title><desc>${htmlText(shortened(figure.caption, 600))}</desc>`;
    const svg = normalizeSvg(canvas.renderToSVGString());
    return { svg: svg.replace(/^<svg([^>]*)>/, (_, own) => `<svg${own} role="img">${described}`), title };
  } finally {
    canvas.dispose();
  }
}
