import { checkKeys, checkOption } from "@hopgraph/engine/internal";
import { checkChoice } from "./checks.ts";

// An option is declared once, in a schema. Its TypeScript type, its check, its flag and its place in a saved model all
// come from there.

type HelpGroup = "Options" | "Data" | "Forecast" | "Sampling" | "Model" | "Training" | "Several processes";

/** A flag's heading and text in `--help`, and any placeholder for its value. A switch is `on`, `off` for `--no-NAME`, or both. */
export type FlagHelp = readonly [group: HelpGroup, help: string, value?: `<${string}>` | "on" | "off" | "on or off"];

export interface OptionSpec<T = unknown> {
  /** Completes the sentence "… must be". */
  readonly expected: string;
  accepts(value: unknown): value is T;
  readonly choices?: readonly string[];
  /** Reads the text of a flag, and gives undefined if it is malformed. Without it, the value is the text. */
  parse?(text: string): unknown;
  /** Absent if the command has no flag for it. */
  readonly flag?: FlagHelp;
}

export type OptionSchema = Readonly<Record<string, OptionSpec>>;

/** The options that a schema describes. The schema's doc comments carry over. */
export type OptionsOf<Schema> = {
  readonly [Name in keyof Schema]?: Schema[Name] extends OptionSpec<infer T> ? T : never;
};

/** Merges a union of schemas into one. */
export type IntersectionOf<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

export function option<T>(expected: string, test: (value: T) => boolean, flag?: FlagHelp): OptionSpec<T> {
  return { expected, accepts: (value): value is T => test(value as T), flag };
}

/** An option that can only be checked where it is used: against the graph, or without quoting a password. */
export const checkedLater = <T>(flag?: FlagHelp): OptionSpec<T> => option<T>("", () => true, flag);

export const parseInteger = (text: string): number | undefined => (/^\d+$/.test(text) ? Number(text) : undefined);

export const parseNumber = (text: string): number | undefined =>
  text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : undefined;

export function integer(least: number, most = Number.MAX_SAFE_INTEGER, flag?: FlagHelp): OptionSpec<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  const test = (value: number): boolean => Number.isInteger(value) && value >= least && value <= most;
  return { ...option(`a whole number ${range}`, test, flag), parse: parseInteger };
}

export const atLeast = (least: number, flag?: FlagHelp): OptionSpec<number> => integer(least, undefined, flag);

export function number(expected: string, test: (value: number) => boolean, flag?: FlagHelp): OptionSpec<number> {
  return { ...option<number>(expected, (value) => Number.isFinite(value) && test(value), flag), parse: parseNumber };
}

export const positiveNumber = (flag?: FlagHelp): OptionSpec<number> => number("a number above 0", (x) => x > 0, flag);

export const nonNegativeNumber = (flag?: FlagHelp): OptionSpec<number> =>
  number("a number of 0 or more", (x) => x >= 0, flag);

export const rate = (flag?: FlagHelp): OptionSpec<number> =>
  number("at least 0 and below 1", (x) => x >= 0 && x < 1, flag);

/** JavaScript callers may give 0 or 1. */
export const boolean = (flag?: FlagHelp): OptionSpec<boolean> =>
  option("true or false", (value) => [true, false, 0, 1].includes(value), flag);

export const text = (flag?: FlagHelp): OptionSpec<string> => option("text", (value) => typeof value === "string", flag);

export const moment = (flag?: FlagHelp): OptionSpec<number | string | Date> =>
  option("a date or a number", (given) => ["number", "string"].includes(typeof given) || given instanceof Date, flag);

export const callback = <F>(): OptionSpec<F> => option("a function", (value) => typeof value === "function");

export function choice<const T extends string>(choices: readonly T[], flag?: FlagHelp): OptionSpec<T> {
  return { ...option<T>(choices.join(" or "), (value) => choices.includes(value), flag), choices };
}

export const SIGNAL: OptionSpec<AbortSignal> = option("an AbortSignal", (value) => value instanceof AbortSignal);

/** The options of a schema that are set, so that spreading them hides no default. It is the form in which they are saved. */
export function pickOptions<Schema extends OptionSchema>(schema: Schema, options: object): OptionsOf<Schema> {
  const entries = Object.keys(schema).map((name) => [name, (options as Record<string, unknown>)[name]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined && value !== null));
}

const PASSED_ON = "keys that were passed on";

/**
 * Marks options that we hand to a constructor which may not know them all, as when a whole `ConvSite` goes to a layer.
 * The mark survives a spread, so a key that the receiver adds is still refused if it is unknown. Each has a symbol of its
 * own, so that two marked objects can be merged.
 */
export const passOn = <T extends object>(options: T): T => ({ ...options, [Symbol(PASSED_ON)]: Object.keys(options) });

/** `pickOptions`, after refusing a wrong value and, unless `allowsUnknown`, an unknown key. */
export function readOptions<S extends OptionSchema>(schema: S, options: object, allowsUnknown = false): OptionsOf<S> {
  const marks = Object.getOwnPropertySymbols(options ?? {}).filter(({ description }) => description === PASSED_ON);
  const passedOn = marks.flatMap((mark) => (options as Record<symbol, string[]>)[mark]);
  if (!allowsUnknown) checkKeys(options, [...new Set([...Object.keys(schema), ...passedOn])]);
  const picked = pickOptions(schema, options);
  for (const [name, value] of Object.entries(picked)) {
    const { expected, accepts, choices } = schema[name];
    if (choices) checkChoice(name, value, choices);
    else checkOption(name, value, expected, accepts(value));
  }
  return picked;
}

/** A schema without some of its options. */
export function without<S extends OptionSchema, Name extends keyof S>(schema: S, ...names: Name[]): Omit<S, Name> {
  return Object.fromEntries(Object.entries(schema).filter(([name]) => !names.includes(name as Name))) as never;
}
