import { choices, HopgraphError, show } from "@hopgraph/gsl";
import type { AttrSpec, EdgeSpec, NodeSpec, TableSpec } from "../ingest/check-manifest.ts";
import type { ColumnRef } from "../ingest/options.ts";
import type { Reading } from "../ingest/reading.ts";
import { nameFinder } from "../ingest/sources/header.ts";
import type { Shape } from "../ingest/sources/open-source.ts";
import { attrKey } from "../stores/memory/tables.ts";
import { ACTIONS, type Action } from "./change.ts";

/** Something that a type was loaded with, and the columns that it was read from. */
interface Slot {
  /** The name of its column in the store; or `packed`, or `values.` and the name of a multihot. */
  readonly key: string;
  /** What it is called in any update, whatever the type was loaded from. */
  readonly plain?: string;
  readonly refs: readonly ColumnRef[];
}

const PARTS = ["weight", "time", "split"] as const;

export const idKeys = (action: Action): string[] => (ACTIONS[action] === "nodes" ? ["id"] : ["src", "dst"]);

function slotsOf(spec: TableSpec, action: Action): Slot[] {
  const own = (key: string, ref?: ColumnRef): Slot[] => (ref === undefined ? [] : [{ key, plain: key, refs: [ref] }]);
  const ids = idKeys(action).flatMap((key) => own(key, (spec as NodeSpec & EdgeSpec)[key as "id"]));
  if (action === "removeEdges" || action === "removeNodes") return ids;
  const attrs = Object.entries(spec.attrs).flatMap(([name, { column = name, columns, values }]): Slot[] => [
    { key: attrKey(name), plain: name, refs: spec.packed ? [] : (columns ?? [column]) },
    ...(values === undefined ? [] : [{ key: `values.${name}`, refs: [values] }]),
  ]);
  const packed = spec.packed ? [{ key: "packed", refs: [spec.packed.column] }] : [];
  return [
    ...ids,
    ...own("label", spec.label?.column),
    ...PARTS.flatMap((key) => own(key, spec[key])),
    ...packed,
    ...attrs,
  ];
}

/** The lists of columns that a file for this action may have, the likeliest first. */
export function expectedColumns({ spec, names }: Reading, action: Action): ColumnRef[][] {
  const slots = slotsOf(spec, action);
  const ids = slots.slice(0, idKeys(action).length);
  const named = (some: Slot[]): ColumnRef[] =>
    some.flatMap(({ refs }) => refs.map((ref) => names[ref as number] ?? ref));
  return [named(slots), named(ids), idKeys(action), ids.map((_, position) => position)];
}

/** Where the columns of a table are, and how to read them. */
export interface Match {
  /** By the name of the column in the store. A multi-column one has its first. */
  readonly refs: ReadonlyMap<string, ColumnRef>;
  readonly spec: TableSpec;
  /** The names in the header that nothing reads. */
  readonly unread: readonly string[];
  /** Whether it has a header, and none of the names in it is known. */
  readonly isStrange: boolean;
}

function findSlots(
  slots: readonly Slot[],
  ids: number,
  { names }: Reading,
  { header, width }: Shape,
): { found: Map<string, ColumnRef[]>; taken: Set<number>; hasNames: boolean } {
  const find = nameFinder(header ?? []);
  const [found, taken] = [new Map<string, ColumnRef[]>(), new Set<number>()];
  const take = ({ key }: Slot, refs: readonly ColumnRef[]): void => {
    found.set(key, [...refs]);
    for (const ref of refs) taken.add(typeof ref === "number" ? ref : find(ref)[0]);
  };
  const left = (): Slot[] => slots.filter(({ key }) => !found.has(key));

  for (const slot of slots) {
    const refs = slot.refs.map((ref) => (typeof ref === "number" ? (names[ref] ?? ref) : ref));
    // If only some of a vector's columns are there, reading it says which is not.
    if (refs.some((ref) => typeof ref === "string" && find(ref).length > 0)) take(slot, refs);
  }
  for (const slot of left()) if (slot.plain && find(slot.plain).some((at) => !taken.has(at))) take(slot, [slot.plain]);
  const hasNames = found.size > 0;
  if (
    !hasNames &&
    width === ids &&
    slots.slice(0, ids).some(({ refs: [ref] }) => typeof ref === "string" || ref >= width)
  )
    for (const [position, slot] of slots.slice(0, ids).entries()) take(slot, [position]);
  for (const slot of left()) {
    const isFree = (ref: ColumnRef): boolean => typeof ref === "number" && ref < width && !taken.has(ref);
    // Among known names, a column with another name is not taken for one that had a name.
    const mayGuess = !hasNames || slots.indexOf(slot) < ids || names[slot.refs[0] as number] === undefined;
    if (slot.refs.length > 0 && mayGuess && slot.refs.every(isFree)) found.set(slot.key, [...slot.refs]);
  }
  for (const ref of [...found.values()].flat()) if (typeof ref === "number") taken.add(ref);
  return { found, taken, hasNames };
}

/**
 * Finds a type's columns in the table of an update: by the names that they had when it was loaded, then by their plain
 * names, and then, if it was loaded by position, by that.
 */
export function matchColumns(reading: Reading, action: Action, shape: Shape, where: string): Match {
  const { spec, names } = reading;
  const slots = slotsOf(spec, action);
  const { found, taken, hasNames } = findSlots(slots, idKeys(action).length, reading, shape);
  const needed = [...idKeys(action), ...(action === "edges" ? ["weight", "time"] : [])];
  const lacking = slots.find(({ key }) => needed.includes(key) && !found.has(key));
  if (lacking) {
    const name = names[lacking.refs[0] as number] ?? lacking.refs[0];
    const column = typeof name === "number" ? `at position ${name}` : show(name);
    const remedy = shape.header ? choices(name, shape.header) : "Give it a header with the names of its columns.";
    throw new HopgraphError("INVALID_DATA", `${where}: there is no column ${column} for the ${lacking.key}. ${remedy}`);
  }

  const first = (key: string): ColumnRef | undefined => found.get(key)?.[0];
  const packed =
    spec.packed && found.has("packed") ? { ...spec.packed, column: first("packed") as ColumnRef } : undefined;
  const attrs = Object.entries(spec.attrs).flatMap(([name, attr]): [string, AttrSpec][] => {
    const refs = found.get(attrKey(name));
    if (packed || !refs) return packed ? [[name, attr]] : [];
    const columns = refs.length === attr.columns?.length && refs[0] !== name ? refs : undefined;
    const size = attr.size ?? attr.columns?.length;
    return [[name, { ...attr, size, columns, column: refs[0], values: first(`values.${name}`) }]];
  });
  const refs = new Map(
    [...found].flatMap(([key, [ref]]) => (key === "packed" || key.startsWith("values.") ? [] : [[key, ref]])),
  );
  for (const [name] of packed ? attrs : []) refs.set(attrKey(name), first("packed") as ColumnRef);
  const label = spec.label && found.has("label") ? { ...spec.label, column: first("label") as ColumnRef } : undefined;
  const parts = Object.fromEntries(PARTS.map((key) => [key, first(key)]));
  return {
    refs,
    spec: { ...spec, ...parts, label, packed, attrs: Object.fromEntries(attrs) },
    unread: shape.header?.filter((name, at) => !taken.has(at) && name.trim() !== "") ?? [],
    isStrange: shape.header !== undefined && !hasNames,
  };
}
