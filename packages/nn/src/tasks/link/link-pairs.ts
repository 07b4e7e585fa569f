import type { EdgePart, Edges, Graph, Id } from "@hopgraph/engine";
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

/** The edges that `E(edge, { split })` yields on a graph. */
export async function edgeList(
  g: Graph,
  edge: string,
  relation: readonly string[],
  split?: string,
): Promise<PairColumns> {
  const list = emptyList();
  for await (const edges of scanSeeds<Edges>(g, g.E(edge, { split }).alias("e").values(), relation))
    append(list, edges);
  return list;
}

/** For each pair, whether a graph has both its ends. */
export async function hasBothEnds(
  g: Graph,
  edge: string,
  { src, dst }: Pick<PairColumns, "src" | "dst">,
): Promise<boolean[]> {
  const { from, to } = g.schema.edges[edge];
  const sources = await g.exists(from, src);
  const destinations = await g.exists(to, dst);
  return src.map((_, row) => Boolean(sources[row] && destinations[row]));
}

/** A part's label edges, less any whose ends the whole graph has lost since it was split. */
export async function labelEdges(whole: Graph, part: EdgePart, relation: readonly string[]): Promise<PairColumns> {
  const { graph, edge } = part;
  const edges = await edgeList(graph, edge, relation);
  if (whole.version === graph.version) return edges;
  const isKnown = await hasBothEnds(whole, edge, edges);
  const kept = <T>(column: T[]): T[] => column.filter((_, row) => isKnown[row]);
  return { src: kept(edges.src), dst: kept(edges.dst), times: kept(edges.times), relations: kept(edges.relations) };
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
