import { show, targetClasses, withCommas } from "@hopgraph/gsl";
import { ignore } from "../../async/ignore.ts";
import type { LabelSpec } from "../check-manifest.ts";
import { InvalidLabelError } from "../fields/label-flags.ts";
import { isBracketed, likelyLabelDelimiter, mayBeDecimals } from "../fields/label-lists.ts";
import { isMarker } from "../fields/label-markers.ts";
import { areBooleans, type ClassName, caseVariants, isSentinel } from "../fields/label-values.ts";
import { type EncodedLabels, encodeLabels } from "../fields/labels.ts";
import type { TableOptions } from "../options.ts";
import { type ColumnProfile, hasPeriods, showColumn } from "./column-profile.ts";

/** How a column is to be read as a label, with what loading cannot know decided by what is likeliest. */
export interface DraftedLabel {
  readonly option: TableOptions["label"];
  /** Those that some row has. */
  readonly classes: readonly ClassName[];
  readonly isMulti: boolean;
  /** For each sampled row, text that is equal for equal labels, and empty if it has none. */
  readonly byRow: readonly string[];
  /** On what was decided. */
  readonly notes: readonly string[];
}

/** Undefined if a cell cannot be read, which the trial load then reports with its row. */
function tryEncoding(cells: readonly string[], spec: LabelSpec): EncodedLabels | undefined {
  try {
    return encodeLabels(cells, spec, { note: ignore });
  } catch (error) {
    if (error instanceof InvalidLabelError) return undefined;
    throw error;
  }
}

const usedClasses = ({ codes, classes }: EncodedLabels): ClassName[] =>
  [...new Set(codes.flat())].sort((a, b) => a - b).map((code) => classes[code]);

/** Whether a word for "missing" is likelier to be one of these classes. */
function isLikelyClass(marker: string, others: readonly string[]): boolean {
  if (others.length < 2) return true;
  if (marker === "NA") return others.every((label) => /^[A-Z]{2,5}$/.test(label));
  if (marker === "-") return others.includes("+");
  return /^(?:none|nil)$/i.test(marker);
}

/** Whether a negative number among the classes is likelier to mean "no label". */
function isLikelyMissing(sentinel: number, others: readonly number[], { words, cells }: ColumnProfile): boolean {
  if (others.length < 2 || others.some((label) => label < 0)) return false;
  if (sentinel !== -1 || others.join() !== "0,1") return true;
  // -1, 0 and 1 are a scale, unless the column answers yes or no, or -1 is the rule and not the exception.
  const share = cells.filter((cell) => cell.startsWith("-1")).length / cells.length;
  return /^(?:is|has|did)\b|fraud|churn|spam|illicit|anomaly/.test(words.join(" ")) || share > 2 / 3;
}

/** The classes that look like "no label", each with whether it is taken for that. */
function doubtfulClasses(classes: readonly ClassName[], column: ColumnProfile): [string, boolean][] {
  const [first, ...rest] = classes;
  if (typeof first === "number") {
    const isDoubtful = isSentinel(first) && (rest.length > 1 || rest[0] === 0) && (rest[0] as number) >= 0;
    return isDoubtful ? [[String(first), isLikelyMissing(first, rest as number[], column)]] : [];
  }
  const others = (classes as string[]).filter((label) => !isMarker(label));
  return (classes as string[]).filter(isMarker).map((marker) => [marker, !isLikelyClass(marker, others)]);
}

function decide(column: ColumnProfile): DraftedLabel {
  const cells = [...new Set([...column.cells, ...column.distinct, ...column.markers])].filter(Boolean);
  // Such as a spreadsheet's #DIV/0!, which loading would take for a class.
  const missing = column.markers.filter((marker) => !isMarker(marker));
  const spec: LabelSpec = { column: column.ref, ...(missing.length > 0 && { missing }) };
  const decisions: string[] = [];
  let encoded = tryEncoding(cells, spec);
  const joiner = likelyLabelDelimiter(cells)?.delimiter ?? (cells.some((cell) => cell.includes(";")) ? ";" : undefined);
  // Loading tells decimals from sets, since it knows the file's decimal mark, and ranges from lists.
  const isLeftToLoading = mayBeDecimals(cells) || cells.every((cell) => isBracketed(cell) || isMarker(cell));
  if (joiner && !isLeftToLoading && encoded && !encoded.spec.flags && (!encoded.isMulti || encoded.spec.delimiter)) {
    spec.delimiter = joiner;
    decisions.push(`${show(joiner)} stands between the labels of a row`);
    encoded = tryEncoding(cells, spec);
  }
  const found = encoded && !encoded.spec.flags ? usedClasses(encoded) : [];
  for (const [label, isMissing] of doubtfulClasses(found, column)) {
    const [key, other] = isMissing ? (["missing", "keep"] as const) : (["keep", "missing"] as const);
    spec[key] = [...(spec[key] ?? []), label];
    decisions.push(
      `${show(label)} ${isMissing ? "means no label" : "is a class"}; if not, move it from the label's "${key}" to "${other}"`,
    );
  }
  const texts = found.filter((label) => typeof label === "string").filter((label) => !spec.missing?.includes(label));
  const [spellings] = areBooleans(texts) ? [] : caseVariants(texts);
  if (spellings) {
    // Case tells letters and symbols apart, as in A and a, or CO and Co.
    spec.ignoreCase = texts.some(({ length }) => length > 2);
    const verdict = spec.ignoreCase ? "one class" : "two classes";
    decisions.push(
      `${show(spellings[0])} and ${show(spellings[1])} are ${verdict}; if not, change the label's "ignoreCase"`,
    );
  }
  if (spec.missing || spec.ignoreCase) encoded = tryEncoding(cells, spec);
  const keyOf = new Map(cells.map((cell, at) => [cell, encoded ? encoded.codes[at].toSorted().join() : cell]));
  const { columns: _columns, ...option } = spec;
  return {
    option: Object.keys(option).length > 1 ? option : column.ref,
    classes: encoded ? targetClasses({ classes: usedClasses(encoded), multi: encoded.isMulti }) : [0, 1],
    isMulti: encoded?.isMulti ?? true,
    byRow: column.cells.map((cell) => keyOf.get(cell) ?? ""),
    notes: decisions.map((text) => `The label ${showColumn(column)}: it was assumed that ${text}.`),
  };
}

/** By a column's set of values, which is replaced whenever the column is profiled again. */
const drafts = new WeakMap<ReadonlySet<string>, DraftedLabel>();

export function draftLabel(column: ColumnProfile): DraftedLabel {
  const drafted = drafts.get(column.distinct) ?? decide(column);
  drafts.set(column.distinct, drafted);
  return drafted;
}

const MAX_CLASSES = 1000;

/** Whether its values are numbers of which some are not whole, and are not lists of classes such as "1,2". */
export function hasFractions(column: ColumnProfile): boolean {
  const { classes } = draftLabel(column);
  const isFraction = (label: ClassName): boolean => typeof label === "number" && !Number.isInteger(label);
  return classes.some(isFraction) || (column.kind === "number" && typeof classes[0] === "string");
}

/** Why a column's values are no classes to learn; undefined if they are. */
export function classProblem(column: ColumnProfile, isWhole: boolean, allowsFractions = false): string | undefined {
  const { kind, filled, loadError } = column;
  if (loadError) return loadError;
  // Months and quarters are few enough to be classes, as cohorts are.
  if (kind === "date" && !hasPeriods(column.distinct)) return "it holds dates";
  const { classes, isMulti } = draftLabel(column);
  const size = classes.length;
  if (size === 0) return "it is empty";
  if (size === 1 && isWhole) return `it has only one class, ${show(classes[0])}`;
  const count = `${isWhole ? "" : "at least "}${withCommas(size)}`;
  if (!allowsFractions && hasFractions(column)) return `its ${count} values are amounts, not classes`;
  const repeats =
    size <= filled / 2 || (filled <= 20 && (size < filled || filled <= 2)) || (isMulti && column.kind === "numbers");
  return size <= MAX_CLASSES && repeats ? undefined : `its ${count} values look like amounts or names, not classes`;
}
