import { show } from "@hopgraph/gsl";
import { groupBy } from "../../platform/group-by.ts";
import type { LabelSpec } from "../check-manifest.ts";
import { isMarker, isNullText, isUnknownWord } from "./label-markers.ts";

export type ClassName = number | string;

const NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+|,0)?(?:[eE][+-]\d\d)?$/;
const BOOLEANS = [/^(?:true|false)$/i, /^(?:yes|no)$/i, /^[yn]$/i, /^[tf]$/i];
const BOOLEAN_WORDS = ["true", "false", "yes", "no", "y", "n", "t", "f"];
const BIT = /^[01](?:\.0+)?$/;

/** What stands for "not known" or "ignore" among numbered classes. */
export const isSentinel = (label: ClassName): boolean => [-1, -9, -99, -100, -999, -9999].includes(label as number);

const toNumber = (label: string): number =>
  BOOLEANS[0].test(label) ? Number(/^t/i.test(label)) : Number(label.replace(",", "."));

/** Whether all are numbers and no two become one, as section 1.1 and section 1.10 would. Beside 0 and 1, true and false are. */
function areNumbers(labels: readonly string[]): boolean {
  if (labels.some((label) => BIT.test(label)) && labels.every((label) => BIT.test(label) || BOOLEANS[0].test(label)))
    return true;
  // A plus sign is part of a class's name, unless the class is also written without it.
  const hasPlain = labels.includes("1");
  if (!labels.every((label) => NUMBER.test(label) || (hasPlain && label === "+1"))) return false;
  const fractions = labels.map(toNumber).filter((value) => !Number.isInteger(value));
  return new Set(fractions).size === fractions.length;
}

export const areBooleans = (labels: readonly string[]): boolean =>
  labels.length > 0 && BOOLEANS.some((pattern) => labels.every((label) => pattern.test(label)));

/** The groups of labels that differ only in letter case. */
export const caseVariants = (labels: readonly string[]): string[][] =>
  [...groupBy(labels, (label) => label.toLowerCase()).values()].filter(({ length }) => length > 1);

const KEEP = 'If it is a class, list it in the label\'s "keep".';

interface ClassContext {
  readonly spec: LabelSpec;
  readonly note: (text: string) => void;
}

type ClassByLabel = Map<string, ClassName>;

function numberClasses(
  labels: readonly string[],
  known: readonly ClassName[],
  { spec, note }: ClassContext,
): ClassByLabel {
  const classes = new Map<string, number>();
  for (const label of labels) {
    if (isMarker(label)) note(`${show(label)} among numbers was taken as no label.`);
    else classes.set(label, toNumber(label));
  }
  const values = new Set([...classes.values(), ...(known as number[])]);
  const [negative, ...others] = [...values].filter((value) => value < 0);
  const isNew = !known.includes(negative) && !spec.keep?.includes(String(negative));
  if (isSentinel(negative) && isNew && others.length === 0 && (values.size > 2 || values.has(0)))
    note(`${negative} was taken as a class. If it means "no label", list it in the label's "missing".`);
  return classes;
}

function textClasses(labels: readonly string[], known: readonly string[], { spec, note }: ClassContext): ClassByLabel {
  const settled = new Set([...known, ...(spec.keep ?? [])]);
  const isBoolean = areBooleans([...known, ...labels].filter((label) => !isMarker(label)));
  const kept = labels.filter((label) => {
    if (!isMarker(label) || settled.has(label)) return true;
    const isNone = isNullText(label) || (isBoolean && !isUnknownWord(label));
    if (isNone) note(`${show(label)} was taken as no label. ${KEEP}`);
    else note(`${show(label)} was taken as a class. If it means "no label", list it in the label's "missing".`);
    return !isNone;
  });
  const classes = new Map<string, ClassName>(kept.map((label) => [label, label]));
  const existing = new Set(known);
  for (const spellings of caseVariants([...new Set([...known, ...kept])])) {
    const added = spellings.filter((label) => !existing.has(label)).sort();
    const usual = spellings.find((label) => existing.has(label)) ?? added[added.length - 1];
    const other = added.find((label) => label !== usual);
    if (other === undefined) continue;
    const pair = `${show(other)} and ${show(usual)}`;
    if (spec.ignoreCase ?? isBoolean) for (const label of added) classes.set(label, usual);
    else if (spec.ignoreCase === undefined)
      note(`${pair} are two classes. If they mean one, set the label's "ignoreCase".`);
  }
  return classes;
}

const TRUTH_WORD = /^(?:[01](?:\.0+)?|true|false|yes|no)$/i;
const isTrue = (label: string): boolean => /^[1ty]/i.test(label);

/** Where a table's classes are yes and no in one spelling: the class of each label that says so in another. */
function truthClasses(labels: readonly string[], known: readonly string[], { spec, note }: ClassContext): ClassByLabel {
  const classes: ClassByLabel = new Map();
  const answers = known.filter((label) => !isMarker(label));
  if (!areBooleans(answers)) return classes;
  const spelling = BOOLEANS.findIndex((pattern) => pattern.test(answers[0]));
  for (const label of labels) {
    if (!TRUTH_WORD.test(label) || BOOLEANS[spelling].test(label) || spec.keep?.includes(label)) continue;
    const sameAnswer = (other: string): boolean => BOOLEANS[spelling].test(other) && isTrue(other) === isTrue(label);
    const name = [...answers, ...labels, ...BOOLEAN_WORDS].find(sameAnswer) as string;
    classes.set(label, name);
    note(`${show(label)} was taken as the class ${show(name)}.`);
  }
  return classes;
}

/** The class that each distinct label stands for. One that means "no label" has none. `known` are a table's classes so far. */
export function classNames(
  labels: readonly string[],
  known: readonly ClassName[],
  context: ClassContext,
): ClassByLabel {
  if (typeof known[0] === "string") {
    const truths = truthClasses(labels, known as string[], context);
    const spelled = [...new Set(labels.map((label) => String(truths.get(label) ?? label)))];
    const classes = textClasses(spelled, known as string[], context);
    for (const [label, name] of truths) classes.set(label, classes.get(String(name)) ?? name);
    return classes;
  }
  const given = labels.filter((label) => !isMarker(label) || context.spec.keep?.includes(label));
  const areBits = known.length > 0 && known.every((label) => label === 0 || label === 1);
  const isNumeric = (given.length > 0 || known.length > 0) && areNumbers(areBits ? [...given, "1"] : given);
  return isNumeric ? numberClasses(labels, known, context) : textClasses(labels, [], context);
}
