import type { Graph, Id, Vertices } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import type { GraphTypes, NodeName } from "@hopgraph/gsl";
import { badArgument } from "../ops/checks.ts";

/** Some vertices of a query's source type: the name of a split, or their ids. */
export type Selection = string | ArrayLike<Id>;

export function seedsOption(selection: Selection): { split: string } | { ids: ArrayLike<Id> } {
  return typeof selection === "string" ? { split: selection } : { ids: selection };
}

/** The ids of the vertices that have a label, among a selection or all. */
export async function labelledIds(g: Graph, type: string, selection?: Selection): Promise<Id[]> {
  const query = g
    .V(type, selection === undefined ? {} : seedsOption(selection))
    .batch(1 << 16)
    .select()
    .alias("v")
    .values();
  const found: Id[] = [];
  for await (using batch of g.dataset(query, { workers: 0 })) {
    const { ids, label } = batch.get("v") as Vertices;
    if (!label) break;
    const { codes, offsets } = label;
    for (let i = 0; i < ids.length; i++)
      if (offsets ? offsets[i] < offsets[i + 1] : codes[i] >= 0) found.push(ids[i] as Id);
  }
  return found;
}

/**
 * Deals the labelled vertices of a type at random into parts of the given shares, and returns each part's ids.
 *
 * @example
 * const { train, validation, test } = await randomSplit(g, "paper", { train: 0.6, validation: 0.2, test: 0.2 });
 */
export async function randomSplit<G extends GraphTypes, Part extends string>(
  g: Graph<G>,
  type: NodeName<G>,
  shares: Readonly<Record<Part, number>>,
  { seed = 0 }: { readonly seed?: number } = {},
): Promise<Record<Part, Id[]>> {
  const parts = Object.entries<number>(shares);
  if (parts.some(([, share]) => !(share >= 0)) || parts.reduce((sum, [, share]) => sum + share, 0) > 1 + 1e-9) {
    throw badArgument(
      `The shares of a split must be 0 or more and add up to 1 at most, got ${JSON.stringify(shares)}.`,
    );
  }
  const ids = await labelledIds(g as unknown as Graph, type);
  const shuffled = permutation(ids.length, new Rng(seed));
  let [dealt, covered] = [0, 0];
  const dealOut = (share: number): Id[] => {
    covered += share;
    const length = Math.min(ids.length, Math.round(covered * ids.length)) - dealt;
    return Array.from({ length }, () => ids[shuffled(dealt++)]);
  };
  return Object.fromEntries(parts.map(([name, share]) => [name, dealOut(share)])) as Record<Part, Id[]>;
}
