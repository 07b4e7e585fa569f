import type { Graph, Id, Picture, Vertices } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import type { CardTable } from "@hopgraph/gsl";
import type { Selection } from "../infer/selection.ts";

/** A piece of the report, as plain data. */
export type ReportBlock =
  | { readonly kind: "text" | "warning" | "code"; readonly text: string }
  | { readonly kind: "table"; readonly table: CardTable }
  | { readonly kind: "picture"; readonly picture: Picture }
  | { readonly kind: "figures"; readonly figures: readonly (readonly [name: string, value: string])[] };

export const formatScore = (score: number | undefined): string =>
  score !== undefined && Number.isFinite(score) ? score.toFixed(4) : "–";

/** The positions of a random `most` of `count` things, ascending. */
export function randomPositions(count: number, most: number): number[] {
  const shuffled = permutation(count, new Rng(0));
  return Array.from({ length: Math.min(count, most) }, (_, i) => shuffled(i)).sort((a, b) => a - b);
}

/** A random `most` of some things, in their order; or the list itself, if it has no more. */
export const randomPart = <T>(all: readonly T[], most: number): readonly T[] =>
  all.length > most ? randomPositions(all.length, most).map((at) => all[at]) : all;

/** A random `most` of a selection or a type, and how many it has. It reads no other id. */
export async function randomIds(
  g: Graph,
  type: string,
  selection: Selection | undefined,
  most: number,
): Promise<{ ids: Id[]; of: number }> {
  if (typeof selection === "object")
    return { ids: randomPositions(selection.length, most).map((at) => selection[at]), of: selection.length };
  const { count, splits } = g.schema.nodes[type];
  const of = selection === undefined ? count : splits[selection];
  const query = g.V(type, { split: selection }).batch(most).select().alias("v").values();
  for await (using batch of g.dataset(query, { workers: 0, shuffle: of > most }))
    return { ids: [...(batch.get("v") as Vertices).ids] as Id[], of };
  return { ids: [], of };
}

/** The most vertices in the maps of embeddings. */
export const MOST_POINTS = 1000;
