import { show } from "@hopgraph/gsl";
import { groupBy } from "../../platform/group-by.ts";
import { readFlag } from "../fields/label-flags.ts";
import { isMarker } from "../fields/label-markers.ts";
import { splitKindOf } from "../fields/splits.ts";
import type { SplitMasks, TableOptions } from "../options.ts";
import { type ColumnProfile, showColumn } from "./column-profile.ts";
import { cellsByPart, type SampledTable } from "./find-tables.ts";
import { holdsFlags } from "./label-column.ts";

/** The user's own split, as a table gives it. */
export interface DraftedSplit {
  readonly option?: TableOptions["split"];
  readonly columns: readonly ColumnProfile[];
  readonly phrase?: string;
  /** On what is not used. */
  readonly notes: readonly string[];
}

const MASK_WORD = /^(?:is|in|for|masks?|set|split|flag|idx|sample|row|node|edge)$/;
const SPLIT_NAME =
  /^(?:(?:data|dataset|cv|k) ?)?(?:split|fold)s?(?: (?:\d+|id|name))?$|^train(?: val(?:id)?)? test(?: split)?$/;
/** The fold in which a row is held out, or a list of them. */
const FOLD_NAME =
  /^(?:(?:train(?:ing)?|val(?:id(?:ation)?)?|dev|test(?:ing)?|holdout|inner|outer|cv) (?:cv )?(?:fold|split)s?(?: (?:\d+|ids?|idx|index))?|(?:fold|split)s? (?:train|val(?:id)?|test|idx|index|number|no))$/;
/** These name other things too, so they count only with a few values. */
const PART_NAME = /^(?:data ?)?(?:set|subset|partition)$/;

type MaskName = NonNullable<SplitMasks["rest"]>;

interface Mask {
  readonly column: ColumnProfile;
  readonly name: MaskName;
  /** Tells the masks of one split from those of the next, as in `train_mask_0`. */
  readonly series: string;
  /** Whether it is called just `test`, say, which may be anything. */
  readonly isBare: boolean;
}

function maskOf(column: ColumnProfile): Mask | undefined {
  const series = column.words.filter((word) => /^\d+$/.test(word));
  const own = column.words.filter((word) => !MASK_WORD.test(word) && !/^\d+$/.test(word));
  const kind = splitKindOf(own.join(" "));
  const isBare = own.length + series.length === column.words.length;
  return kind && { column, name: kind === "holdout" ? "test" : kind, series: series.join(), isBare };
}

const isSet = (column: ColumnProfile, row: number): boolean => readFlag(column.cells[row]) === true;

/** The first set of masks that makes a split. */
function findMasks(columns: readonly ColumnProfile[]): Mask[] | undefined {
  const all = columns.flatMap((column) => maskOf(column) ?? []).filter(({ column }) => holdsFlags(column));
  const series = [...groupBy(all, ({ series }) => series).values()].map((masks) =>
    // Of `val_mask` and `is_valid`, the first is the mask.
    [...groupBy(masks, ({ name }) => name).values()].map(
      (own) => own.find(({ column }) => column.words.includes("mask")) ?? own[0],
    ),
  );
  return series.find((masks) => {
    const [{ column, name, isBare }] = masks;
    if (masks.length === 1) return !isBare && name !== "val" && column.distinct.size > 1;
    // Masks share no rows, so a few shared rows are a mistake for loading to report, and many mean other flags.
    const shared = column.cells.filter((_, row) => masks.filter((mask) => isSet(mask.column, row)).length > 1);
    return masks.some((mask) => !mask.isBare) || shared.length < column.cells.length / 10;
  });
}

function fromMasks(masks: readonly Mask[]): DraftedSplit {
  const hasTrain = masks.some(({ name }) => name === "train");
  const rest = hasTrain ? (masks.length === 1 ? "test" : undefined) : "train";
  const parts = masks.map(({ name, column }) => `${name} where ${showColumn(column)}`);
  return {
    option: { ...Object.fromEntries(masks.map(({ name, column }) => [name, column.ref])), ...(rest && { rest }) },
    columns: masks.map(({ column }) => column),
    phrase: `split ${[...parts, ...(rest ? [`${rest} elsewhere`] : [])].join(", ")}`,
    notes: [],
  };
}

const isNamedAsSplit = ({ words, distinct }: ColumnProfile): boolean =>
  SPLIT_NAME.test(words.join(" ")) ? distinct.size <= 20 : PART_NAME.test(words.join(" ")) && distinct.size <= 5;

/** The splits that a column's values name, if most of them name one. */
function namedSplits(column: ColumnProfile): string[] {
  if (column.kind !== "text" || column.distinct.size > 12) return [];
  const values = [...column.distinct].filter((value) => !isMarker(value));
  const names = values.filter(splitKindOf);
  return names.length > values.length / 2 || isNamedAsSplit(column) ? names : [];
}

/** A note on the names that training passes over. */
function unusedNameNotes(names: readonly string[], { title }: SampledTable): string[] {
  const hasTest = names.some((name) => splitKindOf(name) === "test");
  const isUnused = (name: string): boolean =>
    splitKindOf(name) ? hasTest && splitKindOf(name) === "holdout" : !isMarker(name);
  const unused = names.filter(isUnused);
  if (unused.length === 0) return [];
  return [
    `${title}: training uses the splits train, val and test, and not the rows of ${[...new Set(unused)].map(show).join(" or ")}.`,
  ];
}

function fromFiles(table: SampledTable, labels?: readonly string[]): DraftedSplit {
  const { splits, title, hasSplitNames } = table;
  const unused = (why: string): DraftedSplit => ({
    columns: [],
    notes: hasSplitNames ? [`${title}: the split in the file names is not used, as ${why}.`] : [],
  });
  if (!splits)
    return unused(
      table.wider
        ? "the files have different columns"
        : "it takes a file named for training and another for each other split",
    );
  const isScored = (cells: readonly string[], part: number): boolean =>
    splitKindOf(splits[part]) !== "train" && cells.some(Boolean);
  if (labels && !cellsByPart({ cells: labels }, table).some(isScored))
    return unused("only the training rows have labels");
  return { option: splits, columns: [], phrase: "a split for each file", notes: unusedNameNotes(splits, table) };
}

/** Finds the split in a column of names, in masks or in the file names. `labels` are those of the table's rows. */
export function draftSplit(
  columns: readonly ColumnProfile[],
  table: SampledTable,
  labels?: readonly string[],
): DraftedSplit {
  const named = columns.find(
    (column) => !column.loadError && namedSplits(column).some((name) => splitKindOf(name) === "train"),
  );
  if (named) {
    const notes = unusedNameNotes([...named.distinct], table);
    return { option: named.ref, columns: [named], phrase: `split ${showColumn(named)}`, notes };
  }
  const masks = findMasks(columns);
  // A lone mask may only tell the labelled rows from those to predict.
  const isScored = (isIn: boolean): boolean =>
    !labels || masks?.length !== 1 || labels.some((label, row) => label !== "" && isSet(masks[0].column, row) === isIn);
  return masks && isScored(true) && isScored(false) ? fromMasks(masks) : fromFiles(table, labels);
}

/** For a column that marks a split and is not the one that is used: why not. As an attribute it would tell the parts apart. */
export function unusedSplitReason(column: ColumnProfile, hasSplit: boolean): string | undefined {
  const mask = maskOf(column);
  const isMask = mask && (holdsFlags(column) || column.words.includes("mask"));
  const isFold = FOLD_NAME.test(column.words.join(" "));
  if (!isMask && !isFold && !isNamedAsSplit(column) && namedSplits(column).length < (column.distinct.size > 1 ? 2 : 1))
    return undefined;
  if (hasSplit) return "it marks a split, and is not used, as another gives the split";
  return 'it seems to mark a split, and is not used. A split takes the names train, val and test in a column, or a mask for each under "split"';
}
