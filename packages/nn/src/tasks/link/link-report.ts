import type { EdgePart, Graph, Id } from "@hopgraph/engine";
import { type Direction, shortened } from "@hopgraph/gsl";
import { collect } from "../../infer/collect.ts";
import { vertexOutputs } from "../../infer/vertex-outputs.ts";
import { embeddingMap } from "../../pictures/plot-embeddings.ts";
import { LINK_HEAD } from "../heads/link-head.ts";
import { MOST_POINTS, type ReportBlock, randomIds, randomPositions } from "../report-blocks.ts";
import { partOf } from "./edge-types.ts";
import type { LinkPredictor } from "./link-predictor.ts";
import { edgeOf, endTypesOf, readoutAt } from "./link-readouts.ts";

const MOST_PAIRS = 1500;

/** How far apart a link model's scores put its test edges and their negatives. */
export async function linkTestBlocks(
  { readouts }: LinkPredictor,
  testSet: EdgePart,
  signal?: AbortSignal,
): Promise<ReportBlock[]> {
  const blocks: ReportBlock[] = [];
  for (const readout of readouts) {
    const whole = readout.whole.pin();
    const part = partOf(testSet, edgeOf(readout));
    const all = await readout.examples(whole, part);
    if (all.length === 0) continue;
    const examples = randomPositions(all.length, MOST_PAIRS).map((at) => all[at]);
    const scope = readouts.length > 1 ? shortened(part.edge, 24) : "";
    blocks.push(...(await LINK_HEAD.reportBlocks(readout.scoredBatches(whole, part, examples, signal), scope)));
  }
  return blocks;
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
  const types = endTypesOf(model.readouts);
  const blocks: ReportBlock[] = [];
  for (const type of types) {
    const { ids, of } = await randomIds(g, type, undefined, Math.ceil(MOST_POINTS / types.length));
    const vectors = await collect(vertexOutputs(model.vertexEmbedder(type), g, ids, { signal }));
    const { edge, from, to } = readoutAt(model.readouts, type).queries.route;
    const { label } = await g.lookup(type, ids, []);
    const labels = label ?? (await degreeBands(g, edge, ids, from === to ? "both" : type === from ? "out" : "in"));
    const title = `Vertices of ${shortened(type, 24)}, coloured by ${label ? "label" : "degree"}`;
    blocks.push({ kind: "picture", picture: await embeddingMap(vectors, { labels }, title, of) });
  }
  return blocks;
}
