import type { Graph, Id } from "@hopgraph/engine";
import { shortened } from "@hopgraph/gsl";
import { collect } from "../infer/collect.ts";
import { embeddingMap } from "../pictures/plot-embeddings.ts";
import { randomIds } from "../tasks/random-ids.ts";
import type { Block } from "./page.ts";
import type { Subject } from "./subject.ts";

const MOST_POINTS = 1000;

/** Fewer test vertices than this show no shape, and then the map is of all. */
const FEW = 200;

/** Ranges of degree that grow fourfold. */
async function degreeBands(
  g: Graph,
  edge: string,
  ids: readonly Id[],
  direction: "out" | "in" | "both",
): Promise<string[]> {
  return Array.from(await g.degrees(edge, ids, direction), (degree) => {
    const least = 4 ** ((31 - Math.clz32(degree)) >> 1);
    return degree === 0 ? "0" : `${least}–${4 * least - 1}`;
  });
}

/** A map for each vertex type that the model embeds, coloured by label or else by degree. */
export async function mapBlocks({ model, testSet, signal }: Subject): Promise<Block[]> {
  const g = model.graph.pin();
  if (!("edge" in model)) {
    const { type } = model;
    const tested = testSet.vertices === undefined ? undefined : await randomIds(g, type, testSet.vertices, MOST_POINTS);
    const { ids, of } = tested && tested.of >= FEW ? tested : await randomIds(g, type, undefined, MOST_POINTS);
    const vectors = await collect(model.outputs(ids, { signal }, true));
    const title = `${ids === tested?.ids ? "Test vertices" : "Vertices"} of ${shortened(type, 24)}, coloured by true label`;
    const { label: labels } = await g.lookup(type, ids, []);
    return [{ kind: "picture", picture: await embeddingMap(vectors, { labels }, title, of) }];
  }
  if (!model.hasVectors)
    return [{ kind: "text", text: "This model scores pairs, and has no embedding for a vertex by itself." }];
  const { from, to } = g.schema.edges[model.edge];
  const types = [...new Set([from, to])];
  const blocks: Block[] = [];
  for (const type of types) {
    const { ids, of } = await randomIds(g, type, undefined, MOST_POINTS / types.length);
    const vectors = await collect(model.outputs(type, ids, { signal }));
    const { label } = await g.lookup(type, ids, []);
    const labels =
      label ?? (await degreeBands(g, model.edge, ids, from === to ? "both" : type === from ? "out" : "in"));
    const title = `Vertices of ${shortened(type, 24)}, coloured by ${label ? "label" : "degree"}`;
    blocks.push({ kind: "picture", picture: await embeddingMap(vectors, { labels }, title, of) });
  }
  return blocks;
}
