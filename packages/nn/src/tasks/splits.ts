import type { Graph, Id } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import type { GraphTypes, NodeName } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { hasLabel, readVertices, type Selection } from "../infer/selection.ts";
import type { SplitName } from "./examples.ts";

/** What a split goes by. */
export interface LabelledRow {
  readonly id: Id;
  readonly time?: number;
  /** The codes of its classes. Numbers are all of one. */
  readonly classes: readonly number[];
}

export function labelledRows(g: Graph, type: string, selection?: Selection): Promise<LabelledRow[]> {
  return readVertices(g, type, selection, (id, rows, row) => {
    if (!hasLabel(rows, row)) return undefined;
    const { codes, offsets } = rows.label ?? {};
    const classes = !codes ? [0] : offsets ? [...codes.subarray(offsets[row], offsets[row + 1])] : [codes[row]];
    return { id, time: rows.time?.[row], classes };
  });
}

export const idsOf = (rows: readonly LabelledRow[]): Id[] => rows.map(({ id }) => id);

/**
 * Splits the labelled vertices of a type at random into parts of the given shares, and returns each part's ids. Each
 * class is divided by those shares too.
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
  const split = Object.entries<LabelledRow[]>(splitAtRandom(await labelledRows(g, type), shares, new Rng(seed)));
  return Object.fromEntries(split.map(([name, rows]) => [name, idsOf(rows)])) as Record<Part, Id[]>;
}

/** The positions of some rows, grouped by class, the rarest first. A row with several goes by its rarest. */
function byRarestClass(rows: readonly LabelledRow[]): number[] {
  const counts = new Map<number, number>();
  for (const { classes } of rows) for (const code of classes) counts.set(code, (counts.get(code) ?? 0) + 1);
  const rarestFirst = [...counts].sort(([a, m], [b, n]) => m - n || a - b);
  const places = new Map(rarestFirst.map(([code], place) => [code, place]));
  const keys = rows.map(({ classes }) => Math.min(...classes.map((code) => places.get(code) as number)));
  return [...rows.keys()].sort((a, b) => keys[a] - keys[b]);
}

/** The part of each row, where the parts have the given sizes and every class is spread over them alike. */
function stratifiedParts(rows: readonly LabelledRow[], sizes: readonly number[]): Int32Array {
  const parts = new Int32Array(rows.length);
  const taken = sizes.map(() => 0);
  // Each row goes to the part that is furthest behind its share, so any run of rows is divided by the shares.
  for (const [seen, row] of byRarestClass(rows).entries()) {
    const behind = sizes.map((size, part) =>
      taken[part] < size ? size * (seen + 1) - taken[part] * rows.length : Number.NEGATIVE_INFINITY,
    );
    parts[row] = behind.indexOf(Math.max(...behind));
    taken[parts[row]]++;
  }
  return parts;
}

export function splitAtRandom<Part extends string>(
  rows: readonly LabelledRow[],
  shares: Readonly<Record<Part, number>>,
  rng: Rng,
  isStratified = true,
): Record<Part, LabelledRow[]> {
  const order = permutation(rows.length, rng);
  const shuffled = rows.map((_, i) => rows[order(i)]);
  let covered = 0;
  const ends = Object.values<number>(shares).map((share) => {
    covered += share;
    return Math.min(rows.length, Math.round(covered * rows.length));
  });
  // The last is of the rows that no part takes.
  const sizes = [...ends, rows.length].map((end, part) => end - (ends[part - 1] ?? 0));
  const parts = isStratified
    ? stratifiedParts(shuffled, sizes)
    : shuffled.map((_, i) => ends.findIndex((end) => i < end));
  const split = Object.keys(shares).map((name, part) => [name, shuffled.filter((_, i) => parts[i] === part)]);
  return Object.fromEntries(split);
}

/**
 * Trains on the oldest rows and tests on the newest, as near to the shares as is possible when the rows of one moment stay
 * together. With too few moments, the validation rows are drawn from the training ones. With one, there is no split.
 */
export function splitByTime(
  rows: readonly LabelledRow[],
  shares: Readonly<Record<SplitName, number>>,
  rng: Rng,
): Record<SplitName, LabelledRow[]> | undefined {
  const sorted = rows.toSorted((a, b) => (a.time as number) - (b.time as number));
  const starts = [...sorted.keys()].filter((at) => at > 0 && sorted[at].time !== sorted[at - 1].time);
  if (starts.length === 0) return undefined;
  const nearest = (among: readonly number[], share: number): number | undefined => {
    const distance = (at: number): number => Math.abs(at - share * rows.length);
    return among.reduce((best, at) => (distance(at) < distance(best) ? at : best), among[0]);
  };
  const forTest = shares.validation > 0 && starts.length > 1 ? starts.slice(1) : starts;
  const test = shares.test > 0 ? (nearest(forTest, 1 - shares.test) as number) : rows.length;
  const earlier = starts.filter((at) => at < test);
  const validation = shares.validation > 0 ? nearest(earlier, shares.train) : test;
  if (validation !== undefined)
    return { train: sorted.slice(0, validation), validation: sorted.slice(validation, test), test: sorted.slice(test) };
  const share = shares.validation / (1 - shares.test);
  return {
    ...splitAtRandom(sorted.slice(0, test), { train: 1 - share, validation: share }, rng),
    test: sorted.slice(test),
  };
}
