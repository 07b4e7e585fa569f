import { axis, type FigureSpec, GREY, INK, MARGIN, WIDTH } from "@hopgraph/engine/internal";

export type PlotPoint = readonly [x: number, y: number];

/** One of the plots that stand side by side in a picture. Its text is ours, never a user's. */
export interface PlotPanel {
  /** ECharts' options for each axis. */
  readonly x: Record<string, unknown>;
  readonly y: Record<string, unknown>;
  readonly series: readonly object[];
}

const HEIGHT = 280;

const tick = (value: number): string =>
  Math.abs(value) >= 1e5 ? value.toExponential(1) : String(Number(value.toPrecision(6)));

/** A dashed line that shows what is ideal. */
export function guideLine(from: PlotPoint, to: PlotPoint): object {
  return { type: "line", data: [from, to], symbol: "none", lineStyle: { color: GREY, width: 1.5, type: [4, 3] } };
}

export function panelChart(panels: readonly PlotPanel[], height = HEIGHT): FigureSpec["chart"] {
  const across = (WIDTH - MARGIN) / panels.length;
  const plain = (gridIndex: number): Record<string, unknown> => ({
    gridIndex,
    splitNumber: 4,
    axisLine: { show: false, onZero: false },
    axisLabel: { hideOverlap: true, formatter: tick },
  });
  const above = { nameLocation: "end", nameGap: 12, nameTextStyle: { color: INK, fontWeight: "bold", align: "left" } };
  return {
    height,
    options: (top) => ({
      grid: panels.map((_, i) => ({
        left: MARGIN + 40 + i * across,
        width: across - 66,
        top: top + 30,
        height: height - 74,
      })),
      xAxis: panels.map(({ x }, i) => axis({ ...plain(i), ...x })),
      yAxis: panels.map(({ y }, i) => axis({ ...plain(i), ...above, ...y })),
      series: panels.flatMap(({ series }, i) => series.map((own) => ({ ...own, xAxisIndex: i, yAxisIndex: i }))),
    }),
  };
}
