import type { EdgePart, Graph, Id, Vertices } from "@hopgraph/engine";
import { mix32, Rng } from "@hopgraph/engine/internal";
import { idHash } from "../../search/tie-order.ts";
import { SPLITS, type SplitName, type TrainingExample } from "../examples.ts";
import { hasBothEnds, labelEdges, type PairColumns, type Pairs } from "./link-pairs.ts";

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

/** A third of all pairs are a part's own, so after this many draws one edge in 17,000 still has no negative. */
const MOST_DRAWS = 24;

/** Each pair that no edge joins belongs to one part, whichever way round it is. */
function partOfPair(src: Id, dst: Id, seed: number): SplitName {
  return SPLITS[(mix32(idHash(src) + idHash(dst) + seed) >>> 0) % SPLITS.length];
}

export interface LinkExampleOptions {
  readonly relation: readonly string[];
  /** That of the model's query, if it is temporal. */
  readonly temporal?: { readonly nodes?: boolean };
  /** The same for every part. */
  readonly seed: number;
}

/** A negative for each edge that has one, by its row. */
async function drawNegatives(
  whole: Graph,
  part: EdgePart,
  edges: PairColumns,
  { temporal, seed }: LinkExampleOptions,
): Promise<Map<number, readonly [Id, Id]>> {
  const { from, to } = whole.schema.edges[part.edge];
  const hidesLater = temporal?.nodes === true;
  const all = whole.V(from, hidesLater ? { ids: [], times: [] } : {}).batch(1 << 16);
  const start = hidesLater ? all.temporal({ nodes: true }) : all;
  const query = temporal
    ? start.select().alias("src").neg(to).sample(1).select().alias("dst").values()
    : start.neg(from).sample(1).select().alias("src").outNeg(part.edge).sample(1).select().alias("dst").values();
  const momentOf = (row: number, dst: Id): string =>
    JSON.stringify([String(edges.src[row]), String(dst), edges.times[row]]);
  const happened = new Set(temporal ? edges.dst.map((dst, row) => momentOf(row, dst)) : []);
  const found = new Map<number, readonly [Id, Id]>();
  let rows = [...edges.src.keys()];
  for (let draw = 0; draw < MOST_DRAWS && rows.length > 0; draw++) {
    const ids = rows.map((row) => edges.src[row]);
    const times = hidesLater ? rows.map((row) => edges.times[row]) : undefined;
    const own = new Rng(seed, SPLITS.indexOf(part.name), draw).next() >>> 0;
    let at = 0;
    for await (using batch of whole.dataset(query, { ids, times, seed: own, workers: 0 })) {
      const src = batch.get("src") as Vertices;
      const dst = batch.get("dst") as Vertices;
      for (let i = 0; i < src.length; i++, at++) {
        if (dst.index[i] < 0) continue;
        const pair = [src.ids[i] as Id, dst.ids[i] as Id] as const;
        if (temporal ? !happened.has(momentOf(rows[at], pair[1])) : partOfPair(...pair, seed) === part.name)
          found.set(rows[at], pair);
      }
    }
    rows = rows.filter((row) => !found.has(row));
  }
  return found;
}

/**
 * A part's label edges, each followed by one uniform negative unless none exists. A negative is a pair that no edge of the
 * whole graph joins and no other part has; for a temporal model, the same source and time with any other destination.
 */
export async function linkExamples(whole: Graph, part: EdgePart, options: LinkExampleOptions): Promise<LinkExample[]> {
  const { graph, edge, name: split } = part;
  const edges = await labelEdges(whole, part, options.relation);
  const negatives = await drawNegatives(whole, part, edges, options);
  const examples = edges.src.flatMap((source, row) => {
    const time = options.temporal ? edges.times[row] : undefined;
    const example = (src: Id, dst: Id, target: boolean): LinkExample => ({
      entity: { src, dst, relation: edges.relations[row] },
      time,
      target,
      split,
    });
    const negative = negatives.get(row);
    return [example(source, edges.dst[row], true), ...(negative ? [example(...negative, false)] : [])];
  });
  if (whole.version === graph.version) return examples;
  // A negative may be a vertex that is newer than the part.
  const isKnown = await hasBothEnds(graph, edge, pairsOf(examples));
  return examples.filter((_, at) => isKnown[at]);
}
