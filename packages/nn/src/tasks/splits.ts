import type { Graph, Id, Vertices } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import { type GraphTypes, type NodeName, type Plan, Query, show } from "@hopgraph/gsl";
import { badArgument } from "../ops/checks.ts";

/** Some vertices of a query's source type: the name of a split, or their ids. */
export type Selection = string | ArrayLike<Id>;

/** The ids of a selection, of a query's own seeds, or of the whole type. */
async function readIds(
  g: Graph,
  type: string,
  selection: Selection | Query | undefined,
  keep: (batch: Vertices, row: number) => boolean,
): Promise<Id[]> {
  if (selection !== undefined && typeof selection !== "string" && typeof selection !== "object")
    throw badArgument(`Expected the name of a split or a list of ids, got ${show(selection)}.`);
  const chosen = typeof selection === "string" ? { split: selection } : { ids: selection as ArrayLike<Id> };
  const [source] = (selection instanceof Query ? selection : g.V(type, chosen).alias("v").values()).plan.steps;
  const step = {
    ...source,
    batch: 1 << 16,
    order: "stored",
    temporal: undefined,
    times: undefined,
    alias: "v",
    select: [],
  };
  const found: Id[] = [];
  for await (using batch of g.dataset(new Query({ steps: [step] } as unknown as Plan, g.schema), { workers: 0 })) {
    const vertices = batch.get("v") as Vertices;
    for (const [row, id] of vertices.ids.entries()) if (keep(vertices, row)) found.push(id as Id);
  }
  return found;
}

export function selectedIds(g: Graph, type: string, selection?: Selection | Query): Promise<Id[]> {
  return readIds(g, type, selection, () => true);
}

/** Those of some ids that the graph has. */
export async function existing(g: Graph, type: string, ids: readonly Id[]): Promise<Id[]> {
  const has = await g.exists(type, ids);
  return ids.filter((_, i) => has[i]);
}

/** Those that have a label. */
export function labelledIds(g: Graph, type: string, selection?: Selection | Query): Promise<Id[]> {
  return readIds(g, type, selection, ({ label }, row) =>
    label?.offsets ? label.offsets[row] < label.offsets[row + 1] : (label?.codes[row] ?? -1) >= 0,
  );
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
  return deal(await labelledIds(g as unknown as Graph, type), shares, new Rng(seed));
}

export function deal<Part extends string>(
  ids: readonly Id[],
  shares: Readonly<Record<Part, number>>,
  rng: Rng,
): Record<Part, Id[]> {
  const parts = Object.entries<number>(shares);
  const shuffled = permutation(ids.length, rng);
  let [dealt, covered] = [0, 0];
  const dealOut = (share: number): Id[] => {
    covered += share;
    const length = Math.min(ids.length, Math.round(covered * ids.length)) - dealt;
    return Array.from({ length }, () => ids[shuffled(dealt++)]);
  };
  return Object.fromEntries(parts.map(([name, share]) => [name, dealOut(share)])) as Record<Part, Id[]>;
}
