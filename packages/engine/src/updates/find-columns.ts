import type { ColumnRef } from "../ingest/options.ts";
import { nameFinder } from "../ingest/sources/header.ts";
import type { ExpectedField } from "./expected-fields.ts";

/** The table's columns for each expected field that it has, by the field's key. */
export type MatchedColumns = Map<string, readonly ColumnRef[]>;

/** Matches by the names that the columns had when the type was loaded, and then by their aliases. */
export function matchByName(fields: readonly ExpectedField[], header: readonly string[]): MatchedColumns {
  const find = nameFinder(header);
  const found: MatchedColumns = new Map();
  // If only some of a vector's columns are there, reading it reports the missing one.
  for (const { key, names } of fields) if (names?.some((name) => find(name).length > 0)) found.set(key, names);
  for (const { key, aliases } of fields) {
    const alias =
      !found.has(key) && aliases.find((name) => find(name).some((at) => !positionsIn(found, header).has(at)));
    if (alias) found.set(key, [alias]);
  }
  return found;
}

export function positionsIn(found: MatchedColumns, header: readonly string[] = []): Set<number> {
  const find = nameFinder(header);
  return new Set([...found.values()].flat().flatMap((ref) => (typeof ref === "number" ? ref : find(ref))));
}

/**
 * For a table without usable names: matches fields to the positions that they had when the type was loaded. A table
 * with only `ids` columns holds just the ids.
 */
export function matchByPosition(
  fields: readonly ExpectedField[],
  ids: number,
  width: number,
  loadedHeader: readonly string[] = [],
): MatchedColumns {
  const find = nameFinder(loadedHeader);
  const placed = fields.map(
    ({ key, refs }) => [key, refs.map((ref) => (typeof ref === "number" ? ref : (find(ref)[0] ?? width)))] as const,
  );
  const fits = ([, positions]: (typeof placed)[number]): boolean =>
    positions.length > 0 && positions.every((at) => at < width);
  if (width === ids && !placed.slice(0, ids).every(fits))
    return new Map(fields.slice(0, ids).map(({ key }, at) => [key, [at]]));
  return new Map(placed.filter(fits));
}

/**
 * Adds the id columns that the header gives unknown names, by the positions that they were loaded from, provided that
 * every column is then matched. If no name is known at all, data columns may be matched by position too.
 */
export function withPositionalGuesses(
  named: MatchedColumns,
  fields: readonly ExpectedField[],
  ids: number,
  header: readonly string[],
): MatchedColumns {
  const taken = positionsIn(named, header);
  const open = fields.filter(
    ({ key, refs }, i) =>
      !named.has(key) && (i < ids || (named.size === 0 && refs.every((ref) => typeof ref === "number"))),
  );
  const isFree = (refs: readonly ColumnRef[]): boolean => refs.every((ref) => !taken.has(ref as number));
  const placed = matchByPosition(open, named.size === 0 ? ids : 0, header.length);
  const guesses = [...placed].filter(([, refs]) => isFree(refs));
  const guessed = new Map([...named, ...guesses]);
  return positionsIn(guessed, header).size === header.length ? guessed : named;
}
