import { axis, type FigureSpec, MARGIN, PALETTE } from "@hopgraph/engine/internal";
import { counted } from "@hopgraph/gsl";

const BINS = 32;
const HEIGHT = 230;

/** How far apart the scores of test edges and of their negatives are. `type` names theirs, if the model has several. */
export function scoreHistograms(edges: readonly number[], others: readonly number[], type = ""): FigureSpec {
  // A few far scores would squeeze the rest into one bin, so the outer bins take them in.
  const sorted = Float32Array.from([...edges, ...others]).sort();
  const outliers = Math.floor(sorted.length / 200);
  const least = sorted[outliers];
  const most = sorted[sorted.length - 1 - outliers];
  const width = (most - least) / BINS || 1 / BINS;
  const series = [edges, others].map((scores, i) => {
    const shares = Array<number>(BINS).fill(0);
    for (const score of scores)
      shares[Math.max(0, Math.min(BINS - 1, Math.floor((score - least) / width)))] += 100 / scores.length;
    const data = [
      [least, 0],
      ...shares.map((share, bin) => [least + (bin + 1) * width, share]),
      [least + BINS * width, 0],
    ];
    const look = { color: PALETTE[i], lineStyle: { width: 1.5 }, areaStyle: { opacity: 0.2 } };
    return { type: "line", step: "start", symbol: "none", clip: false, data, ...look };
  });
  return {
    title: `Scores of test edges and of random pairs${type && `: ${type}`}`,
    caption: `${counted(edges.length, "edge")} that training never saw, and ${counted(others.length, "random pair")}. The less they overlap, the better.`,
    legend: ["test edges", "random pairs"].map((text, i) => ({ text, colour: PALETTE[i] })),
    chart: {
      height: HEIGHT,
      options: (top) => ({
        grid: { left: MARGIN + 36, right: MARGIN + 10, top: top + 12, height: HEIGHT - 58 },
        xAxis: axis({
          name: "score",
          scale: true,
          splitLine: { show: false },
          axisLine: { onZero: false, show: false },
        }),
        yAxis: axis({ splitNumber: 4, axisLine: { show: false }, axisLabel: { formatter: "{value}%" } }),
        series,
      }),
    },
  };
}
