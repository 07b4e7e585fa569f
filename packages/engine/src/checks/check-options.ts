import { choices, isRecord, show } from "@hopgraph/gsl";
import { invalidArgument } from "./errors.ts";

/** Refuses an option that is not among `keys`: a misspelt one would otherwise be ignored in silence. */
export function checkKeys(options: object, keys: readonly string[]): void {
  if (!isRecord(options)) throw invalidArgument(`Expected options such as { ${keys[0]}: … }, got ${show(options)}.`);
  const unknown = Object.keys(options).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw invalidArgument(`Unknown option ${show(unknown)}. ${choices(unknown, keys)}`);
}

/** Refuses an option that is given and is not what it should be. */
export function checkOption(name: string, value: unknown, expected: string, isRight: boolean): void {
  if (value !== undefined && !isRight) throw invalidArgument(`${show(name)} must be ${expected}, got ${show(value)}.`);
}

export function wholeNumber(name: string, value: number, least: number, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  throw invalidArgument(`${show(name)} must be a whole number ${range}, got ${show(value)}.`);
}

/** A number of bytes, or text such as `512MB`, `1.5 GiB` or `64m`. A unit without its B is binary, as in Docker and Java. */
export function parseByteCount(name: string, value: unknown, least: number): number {
  const [, digits, prefix = "", binary, b] =
    /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?(b)?\s*$/i.exec(String(value)) ?? [];
  const scale = (b && !binary ? 1000 : 1024) ** (prefix ? "kmgt".indexOf(prefix.toLowerCase()) + 1 : 0);
  const bytes = typeof value === "number" ? value : Number(digits) * scale;
  if (bytes >= least && Number.isFinite(bytes)) return Math.floor(bytes);
  const expected = `at least ${least} bytes, or text such as "512MB"`;
  throw invalidArgument(`${show(name)} must be ${expected}, got ${show(value)}.`);
}
