import { counted, shortened, withCommas } from "@hopgraph/gsl";
import { axis, type FigureSpec, MARGIN, MUTED } from "./figure.ts";
import { PALETTE } from "./palette.ts";

/** The degrees of some vertices of a type, ascending. */
export interface DegreeSample {
  readonly type: string;
  readonly name: string;
  readonly degrees: Int32Array;
  /** How many vertices the type has. */
  readonly of: number;
}

const HEIGHT = 250;
const MAX_BINS = 24;
const compactNumber = (value: number): string =>
  value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });

const tick = (value: number): string => (value < 10_000 ? String(value) : compactNumber(value));
const percentAxisMax = ({ max }: { max: number }): number | null => (max > 80 ? 100 : null);

/** Where each bin starts, and where the last ends: of one width, or doubling if a long tail would leave most empty. */
function binStarts(samples: readonly DegreeSample[]): { starts: number[]; doubles: boolean } {
  const least = Math.min(...samples.map(({ degrees }) => degrees[0]));
  const most = Math.max(...samples.map(({ degrees }) => degrees.at(-1) as number));
  const median = Math.min(...samples.map(({ degrees }) => degrees[degrees.length >> 1]));
  const width = Math.ceil((most - least + 1) / MAX_BINS);
  const doubles = width > 1 && most > 4 * median;
  const starts = [doubles && least > 0 ? 2 ** Math.floor(Math.log2(least)) : least];
  for (let last = starts[0]; last <= most; starts.push(last)) last = doubles ? Math.max(1, 2 * last) : last + width;
  return { starts, doubles };
}

function histogram(degrees: Int32Array, starts: readonly number[]): number[] {
  const counts = starts.slice(1).map(() => 0);
  let bin = 0;
  for (const degree of degrees) {
    while (degree >= starts[bin + 1]) bin++;
    counts[bin]++;
  }
  return counts;
}

function summary({ type, name, degrees }: DegreeSample): string {
  const median = (degrees[(degrees.length - 1) >> 1] + degrees[degrees.length >> 1]) / 2;
  return `${shortened(type, 16)}${name}: median ${withCommas(median)}, most ${withCommas(degrees.at(-1) as number)}`;
}

export function degreeFigure(edge: string, edges: number, all: readonly DegreeSample[]): FigureSpec {
  const title = `Degrees of ${shortened(edge, 40)}`;
  const samples = all.filter(({ degrees }) => degrees.length > 0);
  if (samples.length === 0) return { title, caption: "There are no vertices." };
  const { starts, doubles } = binStarts(samples);
  const bins = starts.slice(1).map((end, i) => {
    const first = tick(starts[i]);
    const last = tick(end - 1);
    return first === last ? first : `${first}–${starts.length > 11 ? "\n" : ""}${last}`;
  });
  const read = samples.map(({ type, degrees: { length }, of }) =>
    length < of
      ? `a random ${withCommas(length)} of ${withCommas(of)} ${shortened(type, 24)} vertices`
      : counted(of, `${shortened(type, 24)} vertex`, `${shortened(type, 24)} vertices`),
  );
  const series = samples.map(({ degrees }, i) => {
    const counts = histogram(degrees, starts);
    return {
      type: "bar",
      clip: false,
      data: counts.map((count) => (count === 0 ? null : (100 * count) / degrees.length)),
      barMinHeight: 1.5,
      barMaxWidth: 48,
      barGap: "8%",
      barCategoryGap: "18%",
      itemStyle: { color: PALETTE[i], borderRadius: [2, 2, 0, 0] },
      label: {
        show: bins.length * samples.length <= 28,
        position: "top",
        distance: 3,
        color: MUTED,
        fontSize: 9,
        formatter: ({ dataIndex }: { dataIndex: number }) =>
          counts[dataIndex] > 0 ? compactNumber(counts[dataIndex]) : "",
      },
    };
  });
  return {
    title,
    caption: `${counted(edges, "edge")}. The bars count ${[...new Set(read)].join(" and ")}.`,
    legend: samples.map((sample, i) => ({ text: summary(sample), colour: PALETTE[i] })),
    chart: {
      height: HEIGHT,
      options: (top) => ({
        grid: { left: MARGIN + 36, right: MARGIN, top: top + 16, height: HEIGHT - 70 },
        xAxis: axis({
          type: "category",
          data: bins,
          name: doubles ? "degree, in bins that double" : "degree",
          nameGap: bins.some((bin) => bin.includes("\n")) ? 36 : 28,
          axisLabel: { fontSize: 10 },
        }),
        yAxis: axis({ splitNumber: 4, max: percentAxisMax, axisLabel: { formatter: "{value}%" } }),
        series,
      }),
    },
  };
}
