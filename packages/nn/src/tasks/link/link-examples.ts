import type { EdgePart, Graph, Id, Vertices } from "@hopgraph/engine";
import type { TrainingExample } from "../examples.ts";
import { hasBothEnds, labelEdges, type Pairs } from "./link-pairs.ts";

/** The entity of a link example. Its relation is "" where there is none. */
export interface VertexPair {
  readonly src: Id;
  readonly dst: Id;
  readonly relation: string;
}

/** Its target is whether an edge joins the pair. */
export type LinkExample = TrainingExample<boolean, VertexPair>;

export function pairsOf(examples: readonly LinkExample[]): Pairs & Record<"src" | "dst", Id[]> {
  return {
    src: examples.map(({ entity }) => entity.src),
    dst: examples.map(({ entity }) => entity.dst),
    relations: examples.map(({ entity }) => entity.relation),
    times: examples[0]?.time === undefined ? undefined : examples.map(({ time }) => time as number),
  };
}

/**
 * A part's label edges, each followed by one uniform negative unless none exists. A negative is any pair that no edge
 * of the whole graph joins; for a temporal model, the same source and time with any other destination.
 */
export async function linkExamples(
  whole: Graph,
  part: EdgePart,
  options: { readonly relation: readonly string[]; readonly isTemporal: boolean; readonly seed: number },
): Promise<LinkExample[]> {
  const { graph, edge, name: split } = part;
  const { isTemporal } = options;
  const edges = await labelEdges(whole, part, options.relation);
  const { from, to } = whole.schema.edges[edge];
  const start = whole.V(from).batch(1 << 16);
  const query = isTemporal
    ? start.select().alias("src").neg(to).sample(1).select().alias("dst").values()
    : start.neg(from).sample(1).select().alias("src").outNeg(edge).sample(1).select().alias("dst").values();
  const examples: LinkExample[] = [];
  let row = 0;
  const add = (src: Id, dst: Id, target: boolean): void => {
    const time = isTemporal ? edges.times[row] : undefined;
    examples.push({ entity: { src, dst, relation: edges.relations[row] }, time, target, split });
  };
  for await (using batch of whole.dataset(query, { ids: edges.src, seed: options.seed, workers: 0 })) {
    const src = batch.get("src") as Vertices;
    const dst = batch.get("dst") as Vertices;
    for (let i = 0; i < src.length; i++, row++) {
      add(edges.src[row], edges.dst[row], true);
      if (dst.index[i] >= 0 && !(isTemporal && dst.ids[i] === edges.dst[row]))
        add(src.ids[i] as Id, dst.ids[i] as Id, false);
    }
  }
  if (whole.version === graph.version) return examples;
  // A negative may be a vertex that is newer than the part.
  const isKnown = await hasBothEnds(graph, edge, pairsOf(examples));
  return examples.filter((_, at) => isKnown[at]);
}
