import type { Graph, Query } from "@hopgraph/engine";
import { Rng, splitNames } from "@hopgraph/engine/internal";
import { show, type TableSchema } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import type { Selection } from "../../infer/selection.ts";
import { OWN_SPLIT_IN_TIME, RANDOM_IN_TIME } from "../data-notes.ts";
import type { TaskOptions } from "../default-queries.ts";
import { SPLITS, type SplitName } from "../examples.ts";
import type { HeldOutRecord } from "../held-out.ts";
import { idsOf, type LabelledRow, labelledRows, splitAtRandom, splitByTime } from "../splits.ts";

type BySplit<T> = Record<SplitName, T>;

const bySplit = <T>(make: (split: SplitName) => T): BySplit<T> =>
  Object.fromEntries(SPLITS.map((split) => [split, make(split)])) as BySplit<T>;

export interface VertexSplit {
  readonly train: Selection;
  readonly validation?: Selection;
  readonly test?: Selection;
  readonly rows: BySplit<LabelledRow[]>;
  readonly notes: string[];
}

/** A task's splits and its query, with any options that a model needs for that query. */
export interface VertexPlan extends VertexSplit {
  readonly query: Query;
  readonly modelOptions?: object;
}

export function splitMethod(
  type: string,
  { splits, timed }: TableSchema,
  options: TaskOptions,
  isFirstEdition: boolean,
): TaskOptions["splitBy"] {
  const hasShares = (options.validation ?? options.test) !== undefined;
  const followsColumn = Object.keys(splits).length > 0 && !hasShares;
  const { splitBy = followsColumn ? "column" : timed && !isFirstEdition ? "time" : "random" } = options;
  if (splitBy === "time" && !timed)
    throw badArgument(`${show(type)} has no times to split by. Name its "time" column when you load it.`);
  if (splitBy === "column" && hasShares)
    throw badArgument('A split by column takes no shares. Leave out the option "validation" and the option "test".');
  return splitBy;
}

export function sharesOf({ validation = 0.2, test = 0.2 }: TaskOptions): BySplit<number> {
  if (validation + test >= 1)
    throw badArgument(
      `Shares of ${validation} and ${test} leave nothing to train on. Lower the option "validation" or the option "test".`,
    );
  return { train: 1 - validation - test, validation, test };
}

export const newestTime = (rows: readonly LabelledRow[]): number =>
  rows.reduce((newest, { time = newest }) => Math.max(newest, time), Number.NEGATIVE_INFINITY);

async function rowsOfSplits(g: Graph, type: string): Promise<BySplit<LabelledRow[]>> {
  const names = splitNames(type, g.schema.nodes[type]);
  const rows = bySplit((): LabelledRow[] => []);
  for (const split of SPLITS) if (names[split] !== undefined) rows[split] = await labelledRows(g, type, names[split]);
  return rows;
}

async function splitByColumn(g: Graph, type: string): Promise<VertexSplit> {
  const names = splitNames(type, g.schema.nodes[type]);
  const rows = await rowsOfSplits(g, type);
  const ignored = Object.keys(g.schema.nodes[type].splits).filter((name) => !Object.values(names).includes(name));
  const notes: string[] = [];
  if (ignored.length > 0)
    notes.push(`The splits ${ignored.map(show).join(", ")} are not used; only those named train, val and test are.`);
  const newest = newestTime(rows.train);
  if (rows.test.some(({ time }) => time !== undefined && time < newest)) notes.push(OWN_SPLIT_IN_TIME);
  const held = (split: SplitName): string | undefined => {
    if (rows[split].length > 0) return names[split];
    notes.push(`No labelled ${type} is in a ${split} split, so there is no ${split} score.`);
    return undefined;
  };
  return { train: names.train, validation: held("validation"), test: held("test"), rows, notes };
}

/** The data's own splits, or else the newest vertices held out, or else each class divided at random. */
export async function splitVertices(
  g: Graph,
  type: string,
  options: TaskOptions,
  isFirstEdition: boolean,
): Promise<VertexSplit> {
  const table = g.schema.nodes[type];
  const by = splitMethod(type, table, options, isFirstEdition);
  if (by === "column") return splitByColumn(g, type);
  const shares = sharesOf(options);
  const all = await labelledRows(g, type);
  const inTime = by === "time" ? splitByTime(all, shares, new Rng(options.seed ?? 0)) : undefined;
  const allAtOnce = `Every labelled ${type} has the same time, so none is newer than another`;
  if (!inTime && options.splitBy === "time") throw badArgument(`${allAtOnce}. Split them at random.`);
  const rows = inTime ?? splitAtRandom(all, shares, new Rng(options.seed ?? 0), !isFirstEdition);
  const notes: string[] = [];
  if (Object.keys(table.splits).length > 0)
    notes.push(`The data's own splits are not used: vertices are held out ${inTime ? "by time" : "at random"}.`);
  if (inTime)
    notes.push(
      `The newest are held out: ${rows.validation.length} for validation and ${rows.test.length} for testing, after ${rows.train.length} for training.`,
    );
  else if (table.timed) notes.push(by === "time" ? `${allAtOnce}, and they are held out at random.` : RANDOM_IN_TIME);
  if (inTime && rows.train.length < (shares.train * all.length) / 2)
    notes.push(
      `So many have one and the same time that few are left to train on. If their order does not matter, set the option "splitBy" to random.`,
    );
  const held = (split: SplitName): object => (rows[split].length > 0 ? { [split]: idsOf(rows[split]) } : {});
  return { train: idsOf(rows.train), ...held("validation"), ...held("test"), rows, notes };
}

/**
 * For catching up: the labelled vertices of each split, and the record for the next run. Only those that no earlier run
 * has seen are split. Without a record, any may have been trained on.
 */
export async function splitAgain(
  g: Graph,
  type: string,
  options: TaskOptions,
  known: HeldOutRecord["ids"],
  isFirstEdition: boolean,
): Promise<{ readonly rows: BySplit<LabelledRow[]>; readonly ids: HeldOutRecord["ids"] }> {
  const by = splitMethod(type, g.schema.nodes[type], options, isFirstEdition);
  const sets = bySplit((split) => new Set(known?.[split]));
  const isIn = (split: SplitName, { id }: LabelledRow): boolean => sets[split].has(String(id));
  if (by === "column") {
    const own = await rowsOfSplits(g, type);
    // An update may move a vertex out of the training split.
    const rows = bySplit((split) => own[split].filter((row) => split === "train" || !isIn("train", row)));
    for (const { id } of rows.train) sets.train.add(String(id));
    return { rows, ids: { train: [...sets.train], validation: [], test: [] } };
  }
  const all = await labelledRows(g, type);
  const fresh = all.filter((row) => SPLITS.every((split) => !isIn(split, row)));
  const rng = new Rng(options.seed ?? 0, g.version);
  const shares = known ? sharesOf(options) : { train: 1, validation: 0, test: 0 };
  const assigned =
    (by === "time" && splitByTime(fresh, shares, rng)) || splitAtRandom(fresh, shares, rng, !isFirstEdition);
  for (const split of SPLITS) for (const { id } of assigned[split]) sets[split].add(String(id));
  if (by === "time") {
    // The model is about to learn from what came after these, so they can no longer be scored fairly.
    const newest = newestTime(all.filter((row) => isIn("train", row)));
    for (const { id } of all.filter(({ time }) => (time as number) < newest)) {
      for (const split of SPLITS) sets[split].delete(String(id));
      sets.train.add(String(id));
    }
  }
  return { rows: bySplit((split) => all.filter((row) => isIn(split, row))), ids: bySplit((split) => [...sets[split]]) };
}
