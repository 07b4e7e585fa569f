import type { EdgePart, Edges, Graph, Id, Vertices } from "@hopgraph/engine";
import { type EdgeSchema, show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../../checks.ts";
import { scanSeeds } from "../../infer/selection.ts";
import { EmbeddingKeys } from "../../tensors/embedding-keys.ts";

/**
 * Pairs of vertices to score.
 *
 * @example
 * await model.predict({ src: [40, 40], dst: ["A-17", "B-2"] });
 */
export interface Pairs {
  readonly src: ArrayLike<Id>;
  readonly dst: ArrayLike<Id>;
  /** For a temporal query. Default: the present. */
  readonly times?: ArrayLike<number | Date | string>;
  /** For TransE and DistMult. */
  readonly relations?: ArrayLike<string | number>;
}

/** Stored edges as pairs. A relation is "" where there is none. */
export interface PairColumns {
  readonly src: Id[];
  readonly dst: Id[];
  readonly times: number[];
  readonly relations: string[];
}

export type PairsWithNegatives = PairColumns & { readonly isEdge: boolean[] };

/** The attribute that holds an edge type's relations. Empty if its label holds them, or if it has no relations. */
export function relationAttr({ label, attrs }: EdgeSchema, given?: string): string[] {
  const strings = Object.keys(attrs).filter((name) => attrs[name].type === "string" || attrs[name].type === "int");
  if (given !== undefined) return [checkChoice("attribute for relations,", given, strings)];
  if (label && !label.multi) return [];
  const [filterRows, other] = strings.filter((name) => attrs[name].type === "string");
  if (other !== undefined)
    throw badArgument(
      `The edges have the attributes ${show(filterRows)} and ${show(other)}. Say which is the "relation".`,
    );
  return filterRows === undefined ? [] : [filterRows];
}

/** The relation of each of some edges, from the one attribute that they come with, or else their label. */
export function relationKeys({ attrs, label, length }: Edges): EmbeddingKeys {
  const [attr] = Object.values(attrs);
  const textAt = (row: number): string => {
    if (attr?.type === "string") return attr.vocabulary[attr.codes[row]] ?? "";
    if (attr?.type === "int") return String(attr.values[row]);
    return label && !label.offsets ? String(label.classes[label.codes[row]] ?? "") : "";
  };
  return EmbeddingKeys.ofTexts(Array.from({ length }, (_, row) => textAt(row)));
}

function append(list: PairColumns, edges: Edges): PairColumns {
  const { src, dst, time } = edges;
  const relations = relationKeys(edges);
  for (let row = 0; row < edges.length; row++) {
    list.src.push(src[row] as Id);
    list.dst.push(dst[row] as Id);
    list.relations.push(relations.textAt(row));
    if (time) list.times.push(time[row]);
  }
  return list;
}

const emptyList = (): PairColumns => ({ src: [], dst: [], times: [], relations: [] });

/** The edges that `E(edge)` yields on a graph. */
export async function edgeList(g: Graph, edge: string, relation: readonly string[]): Promise<PairColumns> {
  const list = emptyList();
  for await (const edges of scanSeeds<Edges>(g, g.E(edge).alias("e").values(), relation)) append(list, edges);
  return list;
}

/** Some rows of a list. */
export function takeRows<T extends object>(list: T, rows: readonly number[]): T {
  const columns = Object.entries(list).map(([name, values]) => [name, rows.map((row) => values[row])]);
  return Object.fromEntries(columns);
}

/** The pairs whose ends a graph has. */
async function withKnownEnds<T extends PairColumns>(g: Graph, edge: string, list: T): Promise<T> {
  const { from, to } = g.schema.edges[edge];
  const sources = await g.exists(from, list.src);
  const destinations = await g.exists(to, list.dst);
  const rows = [...sources.keys()].filter((row) => sources[row] && destinations[row]);
  return takeRows(list, rows);
}

/** A part's label edges, less any whose ends the whole graph has lost since it was split. */
export async function labelEdges(whole: Graph, part: EdgePart, relation: readonly string[]): Promise<PairColumns> {
  const { graph, edge } = part;
  const edges = await edgeList(graph, edge, relation);
  return whole.version === graph.version ? edges : withKnownEnds(whole, edge, edges);
}

/** The edges from each of some vertices, pointing away from it: along the type, or for `side` 1 against it. */
export async function edgesFrom(
  g: Graph,
  edge: string,
  ids: ArrayLike<Id>,
  side: 0 | 1,
  relation: readonly string[],
): Promise<PairColumns & { offsets: Int32Array }> {
  const { from, to } = g.schema.edges[edge];
  const start = g.V(side === 0 ? from : to);
  const hop = (side === 0 ? start.outE(edge) : start.inE(edge)).sample("all").select(...relation);
  using batch = await g.sample(hop.alias("e").values(), { ids });
  const edges = batch.get("e") as Edges;
  return { ...append(emptyList(), edges), offsets: (edges.offsets as Int32Array).slice() };
}

/**
 * A part's label edges, each followed by one uniform negative unless none exists. A negative is any pair that no edge
 * of the whole graph joins; for a temporal model, the same source and time with any other destination.
 */
export async function withNegatives(
  whole: Graph,
  part: EdgePart,
  options: { readonly relation: readonly string[]; readonly isTemporal: boolean; readonly seed: number },
): Promise<PairsWithNegatives> {
  const { graph, edge } = part;
  const edges = await labelEdges(whole, part, options.relation);
  const { from, to } = whole.schema.edges[edge];
  const start = whole.V(from).batch(1 << 16);
  const query = options.isTemporal
    ? start.select().alias("src").neg(to).sample(1).select().alias("dst").values()
    : start.neg(from).sample(1).select().alias("src").outNeg(edge).sample(1).select().alias("dst").values();
  const all = { ...emptyList(), isEdge: [] as boolean[] };
  let row = 0;
  const add = (src: Id, dst: Id, isEdge: boolean): void => {
    all.src.push(src);
    all.dst.push(dst);
    all.relations.push(edges.relations[row]);
    all.times.push(edges.times[row]);
    all.isEdge.push(isEdge);
  };
  for await (using batch of whole.dataset(query, { ids: edges.src, seed: options.seed, workers: 0 })) {
    const [src, dst] = (["src", "dst"] as const).map((alias) => batch.get(alias) as Vertices);
    for (let i = 0; i < src.length; i++, row++) {
      add(edges.src[row], edges.dst[row], true);
      if (dst.index[i] >= 0 && !(options.isTemporal && dst.ids[i] === edges.dst[row]))
        add(src.ids[i] as Id, dst.ids[i] as Id, false);
    }
  }
  // A negative may be a vertex that is newer than the part.
  return whole.version === graph.version ? all : withKnownEnds(graph, edge, all);
}
