import type { Graph, Id } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import type { GraphTypes, NodeName } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { labelledIds } from "../infer/selection.ts";

/**
 * Splits the labelled vertices of a type at random into parts of the given shares, and returns each part's ids.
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
  return splitAtRandom(await labelledIds(g, type), shares, new Rng(seed));
}

export function splitAtRandom<Part extends string>(
  ids: readonly Id[],
  shares: Readonly<Record<Part, number>>,
  rng: Rng,
): Record<Part, Id[]> {
  const parts = Object.entries<number>(shares);
  const shuffled = permutation(ids.length, rng);
  let assigned = 0;
  let covered = 0;
  const take = (share: number): Id[] => {
    covered += share;
    const length = Math.min(ids.length, Math.round(covered * ids.length)) - assigned;
    return Array.from({ length }, () => ids[shuffled(assigned++)]);
  };
  return Object.fromEntries(parts.map(([name, share]) => [name, take(share)])) as Record<Part, Id[]>;
}
