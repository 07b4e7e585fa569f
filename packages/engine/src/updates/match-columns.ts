import { choices, show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import type { AttrSpec, TableSpec } from "../ingest/check-manifest.ts";
import { maskEntries } from "../ingest/fields/splits.ts";
import type { ColumnRef } from "../ingest/options.ts";
import type { TableReadSettings } from "../ingest/read-settings.ts";
import { isIdName } from "../ingest/sources/layout.ts";
import { nameFinder, type SourcePart, type TableShape } from "../ingest/sources/source-columns.ts";
import { merged } from "../platform/merged.ts";
import { attrKey } from "../tables/tables.ts";
import type { UpdateTable } from "./check-update.ts";
import type { ExpectedField } from "./expected-fields.ts";
import { expectedColumns, expectedFields, idKeys, isRemoval, ROW_NUMBER, SCALAR_FIELDS } from "./expected-fields.ts";
import type { UpdateAction } from "./parsed-update.ts";

/** The table's columns for each expected field that it has, by the field's key. */
type MatchedColumns = Map<string, readonly ColumnRef[]>;

/** Matches by the names that the columns had when the type was loaded, and then by their aliases. */
function matchByName(fields: readonly ExpectedField[], header: readonly string[]): MatchedColumns {
  const find = nameFinder(header);
  const found: MatchedColumns = new Map();
  // If only some of a vector's columns are there, reading it reports the missing one.
  for (const { key, names } of fields) if (names?.some((name) => find(name).length > 0)) found.set(key, names);
  const taken = positionsIn(found, header);
  for (const { key, aliases } of fields) {
    const alias = !found.has(key) && aliases.find((name) => find(name).some((at) => !taken.has(at)));
    if (!alias) continue;
    found.set(key, [alias]);
    for (const at of find(alias)) taken.add(at);
  }
  return found;
}

function positionsIn(found: MatchedColumns, header: readonly string[] = []): Set<number> {
  const find = nameFinder(header);
  return new Set([...found.values()].flat().flatMap((ref) => (typeof ref === "number" ? ref : find(ref))));
}

/**
 * For a table without usable names: matches fields to the positions that they had when the type was loaded. A table
 * with only `ids` columns holds just the ids.
 */
function matchByPosition(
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
function withPositionalGuesses(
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

/** Where the columns of a table are, and how to read them. */
export interface ColumnMatch {
  /** By the name of the column in the store. A multi-column one has its first. */
  readonly refs: ReadonlyMap<string, ColumnRef>;
  /** The columns of its id, or of each end. */
  readonly ids: readonly (readonly ColumnRef[])[];
  readonly spec: TableSpec;
  /** Notes on what was guessed, or not read. */
  readonly notes: readonly string[];
}

/** A type that was loaded from masks takes those, or the names of the splits in a column called "split". */
function splitFor(loaded: TableSpec["split"], refs: readonly ColumnRef[] | undefined): TableSpec["split"] {
  if (!refs || typeof loaded !== "object") return refs?.[0];
  const masks = maskEntries(loaded);
  if (refs[0] === "split" && masks[0][1] !== "split") return "split";
  return merged(loaded, Object.fromEntries(masks.map(([name], at) => [name, refs[at]])));
}

/** The spec that reads the matched fields and no others. */
function specFor(spec: TableSpec, found: MatchedColumns): Pick<ColumnMatch, "refs" | "spec"> {
  const first = (key: string): ColumnRef => found.get(key)?.[0] as ColumnRef;
  const packed = spec.packed && found.has("packed") ? { ...spec.packed, column: first("packed") } : undefined;
  const attrs = Object.entries(spec.attrs).flatMap(([name, attr]): [string, AttrSpec][] => {
    const refs = found.get(attrKey(name));
    if (packed || !refs) return packed ? [[name, attr]] : [];
    const columns = refs.length === attr.columns?.length && refs[0] !== name ? [...refs] : undefined;
    const size = attr.size ?? attr.columns?.length;
    return [[name, merged(attr, { size, columns, column: refs[0], values: first(`values.${name}`) })]];
  });
  const refs = new Map(
    [...found.keys()].filter((key) => key !== "packed" && !key.startsWith("values.")).map((key) => [key, first(key)]),
  );
  for (const [name] of packed ? attrs : []) refs.set(attrKey(name), first("packed"));
  const targets = found.get("label");
  const label =
    spec.label &&
    targets &&
    merged(spec.label, { column: targets[0], columns: targets.length > 1 ? [...targets] : undefined });
  const split = splitFor(spec.split, found.get("split"));
  const parts = Object.fromEntries(SCALAR_FIELDS.map((key) => [key, first(key)]));
  return { refs, spec: merged(spec, { label, split, packed, attrs: Object.fromEntries(attrs), ...parts }) };
}

/** Finds a type's columns in an update's table, or refuses it. An ambiguous column is never matched by position. */
export function matchColumns(
  settings: TableReadSettings,
  action: UpdateAction,
  shape: TableShape,
  where: string,
): ColumnMatch {
  const { header, width, isUnordered } = shape;
  const fields = expectedFields(settings, action);
  const ids = idKeys(action).length;
  const error = (problem: string): Error => invalidData(`${where}: ${problem}`);
  const named = header && matchByName(fields, header);
  const numbered = fields.slice(0, ids).find(({ aliases }) => aliases[0] === ROW_NUMBER);
  if (numbered && !named?.has(numbered.key) && (header || !isRemoval(action) || width !== ids)) {
    const remedy = `Give each row's number in a column named ${show(ROW_NUMBER)}; a new row takes one that is not in use.`;
    throw error(`the ${numbered.key} of this type is the number of a row, as its table has no key. ${remedy}`);
  }
  let found = named ?? matchByPosition(fields, ids, width, settings.header);
  if (header && !isUnordered) found = withPositionalGuesses(found, fields, ids, header);
  const partitioned = matchByName(
    fields.filter(({ key }) => !named?.has(key)),
    shape.partitionKeys ?? [],
  );
  found = new Map([...found, ...partitioned]);
  const needed = [...idKeys(action), ...(action === "edges" ? ["weight", "time"] : [])];
  const hasValues = (key: string): boolean => !isRemoval(action) && found.has(key.replace(/^attrs\./, "values."));
  const missing = fields.find(({ key }) => !found.has(key) && (needed.includes(key) || hasValues(key)));
  if (missing) {
    const name = missing.names?.[0] ?? missing.aliases[0];
    const remedy = header ? choices(name, header) : "Give it a header with the names of its columns.";
    throw error(`there is no column ${show(name)} for the ${missing.key.replace("attrs.", "attribute ")}. ${remedy}`);
  }

  const taken = positionsIn(found, header);
  const loaded = nameFinder(settings.header ?? []);
  const unread = header?.filter((name, at) => !taken.has(at) && name.trim() !== "" && loaded(name).length === 0) ?? [];
  const findUnread = nameFinder(unread);
  const twice = fields.find(({ aliases }) => aliases.length === 1 && findUnread(aliases[0]).length > 0);
  if (twice) {
    const names = `${show(found.get(twice.key)?.[0])} and ${show(twice.aliases[0])}`;
    throw error(`both ${names} name the same column. Use one of them.`);
  }
  const loadedWidth = settings.header?.length ?? width;
  if (!header && taken.size < width && width !== loadedWidth)
    throw error(
      `it has ${width} columns and no header, but the type was loaded from ${loadedWidth}. Give it a header.`,
    );

  const guessed = header ? [...found].filter(([key]) => !named?.has(key) && !partitioned.has(key)) : [];
  const notes = guessed.flatMap(([key, positions]) =>
    positions
      .slice(0, idKeys(action).includes(key) ? undefined : 1)
      .map((at) => `${where}: column ${show(header?.[at as number])} was taken as the ${key}, by its position.`),
  );
  const listed = unread.slice(0, 10).map(show).join(", ");
  if (unread.length > 0 && !isRemoval(action))
    notes.push(`${where}: ${listed} ${unread.length > 1 ? "were" : "was"} not read, as the type has no such column.`);
  const idsOnly = new Map(idKeys(action).map((key) => [key, found.get(key) ?? []]));
  return merged(specFor(settings.spec, isRemoval(action) ? idsOnly : found), { notes, ids: [...idsOnly.values()] });
}

/**
 * The shape of one source of an update. With text ids, a file's first row could be a header or data, so it counts as a
 * header only if its names are known.
 */
export async function detectShape(
  source: SourcePart,
  { action, format }: UpdateTable,
  settings: TableReadSettings,
  areText: boolean,
): Promise<TableShape> {
  const fields = expectedFields(settings, action);
  const keys = idKeys(action);
  const expected = expectedColumns(fields, action);
  const shape = await source.shape(expected, format?.header);
  const { header, width, isHeaderDoubtful } = shape;
  if (!source.isText || !header || !areText || format?.header) return shape;
  const named = matchByName(fields, header);
  const isKnown = keys.every((key) => named.has(key)) || [...named.keys()].some((key) => !keys.includes(key));
  if (isKnown || header.slice(0, keys.length).every(isIdName) || (width > keys.length && !isHeaderDoubtful))
    return shape;
  // A header misread as a row to remove or set matches nothing and is refused. Misread as a row to add, it would stay.
  if (!settings.header || (action !== "nodes" && action !== "edges")) return source.shape(expected, false);
  const remedy = `Head the file ${show(keys.join(","))}, or set format.header.`;
  throw invalidData(`${source.name}: the first row, ${show(header.join(" "))}, may be a header or data. ${remedy}`);
}
