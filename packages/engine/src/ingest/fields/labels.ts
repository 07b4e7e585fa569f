import { show, targetClasses } from "@hopgraph/gsl";
import type { LabelSpec } from "../check-manifest.ts";
import { areFlags, checkAreSets, encodeFlags, type FlagTargets, InvalidLabelError } from "./label-flags.ts";
import { type ExistingLabels, splitLabelCells } from "./label-lists.ts";
import { missingTest } from "./label-markers.ts";
import { type ClassName, classNames } from "./label-values.ts";

/** Whole numbers below this are their own class numbers, as users of numbered classes expect. */
const IDENTITY_CODE_LIMIT = 1000;

export const isIdentityCode = (label: ClassName): boolean =>
  Number.isInteger(label) && Number(label) >= 0 && Number(label) < IDENTITY_CODE_LIMIT;

/** Sorted, so that the order of the rows does not change what a class number means. */
function classesOf(labels: Iterable<ClassName>, fillsGaps: boolean): ClassName[] {
  const distinct = [...new Set(labels)].sort((a, b) => (a < b ? -1 : 1));
  if (!fillsGaps || !distinct.every(isIdentityCode)) return distinct;
  return Array.from({ length: Number(distinct.at(-1) ?? -1) + 1 }, (_, code) => code);
}

export interface LabelContext {
  readonly note: (text: string) => void;
  readonly existing?: ExistingLabels;
  /** Whether the file's numbers have one. */
  readonly hasDecimalComma?: boolean;
  /** The names of the columns, if each flag had its own. */
  readonly names?: FlagTargets["names"];
}

export interface EncodedLabels {
  /** For each cell, its positions in `classes`. */
  readonly codes: readonly (readonly number[])[];
  readonly classes: readonly ClassName[];
  readonly isMulti: boolean;
  /** The given spec plus what was detected, so that an update is read the same way. */
  readonly spec: LabelSpec;
}

function fromFlags(cells: readonly string[], spec: LabelSpec, { note, existing, names }: LabelContext): EncodedLabels {
  const known = existing?.classes.length ? targetClasses(existing) : undefined;
  const encoded = encodeFlags(cells, spec.delimiter, { names: known ?? names, isMulti: existing?.multi ?? spec.flags });
  const count = encoded.classes.length - Number(encoded.isMulti);
  if (!spec.flags && !spec.columns)
    note(
      encoded.isMulti
        ? `each cell was read as ${count} targets that are 0 or 1.`
        : `each cell was read as one of ${count} classes, by the place of its 1.`,
    );
  return { ...encoded, spec: { ...spec, flags: true } };
}

function fromNames(cells: readonly string[], spec: LabelSpec, context: LabelContext): EncodedLabels {
  const { note, existing, hasDecimalComma } = context;
  const known = existing?.classes ?? [];
  const settled = new Set([...known, ...(spec.keep ?? [])]);
  const { lists, joiner } = splitLabelCells(cells, {
    delimiter: spec.delimiter,
    isClass: (cell) => settled.has(cell),
    existing,
    hasDecimalComma,
  });
  if (joiner) {
    const mark = show(joiner.delimiter);
    if (joiner.isCertain) note(`${mark} was taken to stand between the labels of a row.`);
    else note(`a cell with ${mark} in it was taken as one class. If it is several, set the label's "delimiter".`);
  }
  const isMissing = missingTest(spec.missing);
  const labels = [...new Set(lists.flat())].filter((label) => !isMissing(label));
  const names = classNames(labels, known, { spec, note });
  const classes = classesOf(names.values(), !existing);
  const codeOf = new Map<ClassName | undefined, number>(classes.map((label, code) => [label, code]));
  const codes = lists.map((own) => {
    const found = own.map((label) => codeOf.get(names.get(label))).filter((code) => code !== undefined);
    return found.length > 1 ? [...new Set(found)] : found;
  });
  if (!existing && spec.flags === undefined) checkAreSets(lists, codes, note);
  const delimiter = joiner?.isCertain ? joiner.delimiter : spec.delimiter;
  const isMulti = delimiter !== undefined || codes.some(({ length }) => length > 1);
  return { codes, classes, isMulti, spec: delimiter === undefined ? spec : { ...spec, delimiter } };
}

/** Turns the distinct cells of a label column into classes. Throws `InvalidLabelError` for one that cannot be read. */
export function encodeLabels(texts: readonly string[], spec: LabelSpec, context: LabelContext): EncodedLabels {
  const isMissing = missingTest(spec.missing);
  const cells = texts.map((text) => (isMissing(text.trim()) ? "" : text.trim()));
  if (spec.flags || spec.columns) return fromFlags(cells, spec, context);
  if (spec.flags === false) return fromNames(cells, spec, context);
  const { existing } = context;
  if (!existing?.classes.length) return (areFlags(cells, spec.delimiter) ? fromFlags : fromNames)(cells, spec, context);
  // A few rows of an update cannot show a convention, but three 0s and 1s are no set.
  const odd = existing.multi
    ? cells.findIndex((cell) => /(?:[01]\W+){2}[01]/.test(cell) && !/[2-9]/.test(cell) && areFlags([cell]))
    : -1;
  if (odd < 0) return fromNames(cells, spec, context);
  throw new InvalidLabelError(
    odd,
    "is a list of flags, but this table's labels name their classes. Name them here too.",
  );
}
