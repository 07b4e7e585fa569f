import type { EChartsCoreOption } from "echarts/core";

export const WIDTH = 720;
export const MARGIN = 20;

export const INK = "#1f2937";
export const MUTED = "#5b6472";
export const RULE = "#e5e7eb";
export const GREY = "#b6bcc6";
export const PAPER = "#ffffff";
export const FONT = "Helvetica, Arial, sans-serif";

/** One entry of a legend. */
export interface LegendEntry {
  readonly text: string;
  readonly colour: string;
  /** Default `dot`. */
  readonly mark?: "dot" | "ring" | "line" | "dashes";
}

/** What a picture holds, from top to bottom. Its own text may be users'; that in `chart` must be printable already. */
export interface FigureSpec {
  readonly title: string;
  readonly caption: string;
  readonly legend?: readonly LegendEntry[];
  /** Default `WIDTH`. */
  readonly width?: number;
  /** Absent when there is nothing to draw. */
  readonly chart?: {
    readonly height: number;
    /** ECharts' options, for a chart that starts `top` pixels down. */
    options(top: number): EChartsCoreOption & { graphic?: readonly object[] };
  };
}

/** An axis in the style that all the charts share. */
export function axis(options: { axisLabel?: object } & Record<string, unknown>): object {
  return {
    type: "value",
    nameLocation: "middle",
    nameGap: 26,
    nameTextStyle: { color: MUTED, fontSize: 12 },
    axisLine: { lineStyle: { color: GREY } },
    axisTick: { show: false },
    splitLine: { lineStyle: { color: RULE } },
    ...options,
    axisLabel: { color: MUTED, fontSize: 11, ...options.axisLabel },
  };
}

/** Hidden axes on which a point's coordinates are pixels from the top left of the chart. */
export function pixelAxes(top: number, height: number): object {
  return {
    grid: { left: 0, top, width: WIDTH, height, outerBoundsMode: "none" },
    xAxis: { show: false, min: 0, max: WIDTH },
    yAxis: { show: false, min: 0, max: height, inverse: true },
  };
}
