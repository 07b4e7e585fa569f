import type { EdgePart, Graph, Id } from "@hopgraph/engine";
import { axis, draw, type FigureSpec, MARGIN, PALETTE } from "@hopgraph/engine/internal";
import { counted, type Direction, shortened } from "@hopgraph/gsl";
import { collect } from "../../infer/collect.ts";
import { vertexOutputs } from "../../infer/vertex-outputs.ts";
import { embeddingMap } from "../../pictures/plot-embeddings.ts";
import { MOST_POINTS, type ReportBlock, randomIds, randomPositions } from "../report-blocks.ts";
import { scoreHeldOut } from "./link-evaluation.ts";
import { takeRows, withNegatives } from "./link-pairs.ts";
import type { LinkPredictor } from "./link-predictor.ts";

const MOST_PAIRS = 1500;
const BINS = 32;
const HEIGHT = 230;

function histograms(edges: Float32Array, others: Float32Array): FigureSpec {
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
    title: "Scores of test edges and of random pairs",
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

/** How far apart a link model's scores put its test edges and their negatives. */
export async function linkTestBlocks(
  { taskReadout: readout }: LinkPredictor,
  part: EdgePart,
  signal?: AbortSignal,
): Promise<ReportBlock[]> {
  const { isTemporal, relation, sampling } = readout;
  const whole = readout.whole.pin();
  const all = await withNegatives(whole, part, { relation, isTemporal, seed: sampling.seed });
  const pairs = takeRows(all, randomPositions(all.isEdge.length, MOST_PAIRS));
  const [edges, others] = await scoreHeldOut(readout, whole, part, pairs, signal);
  return edges.length > 0 && others.length > 0
    ? [{ kind: "picture", picture: await draw(histograms(edges, others)) }]
    : [];
}

/** Ranges of degree that grow fourfold. */
async function degreeBands(g: Graph, edge: string, ids: readonly Id[], direction: Direction): Promise<string[]> {
  return Array.from(await g.degrees(edge, ids, direction), (degree) => {
    const least = 4 ** ((31 - Math.clz32(degree)) >> 1);
    return degree === 0 ? "0" : `${least}–${4 * least - 1}`;
  });
}

/** A map for each vertex type that the model embeds, coloured by label or else by degree. */
export async function linkEmbeddingBlocks(model: LinkPredictor, signal?: AbortSignal): Promise<ReportBlock[]> {
  if (!model.taskReadout.model.vectors)
    return [{ kind: "text", text: "This model scores pairs, and has no embedding for a vertex by itself." }];
  const g = model.graph.pin();
  const { from, to } = g.schema.edges[model.edge];
  const types = [...new Set([from, to])];
  const blocks: ReportBlock[] = [];
  for (const type of types) {
    const { ids, of } = await randomIds(g, type, undefined, MOST_POINTS / types.length);
    const vectors = await collect(vertexOutputs(model.vertexEmbedder(type), g, ids, { signal }));
    const { label } = await g.lookup(type, ids, []);
    const labels =
      label ?? (await degreeBands(g, model.edge, ids, from === to ? "both" : type === from ? "out" : "in"));
    const title = `Vertices of ${shortened(type, 24)}, coloured by ${label ? "label" : "degree"}`;
    blocks.push({ kind: "picture", picture: await embeddingMap(vectors, { labels }, title, of) });
  }
  return blocks;
}
