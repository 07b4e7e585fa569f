import {
  aggregatesOf,
  type Condition,
  choices,
  isOperand,
  type Operand,
  type ResolvedQuestion,
  show,
} from "@hopgraph/gsl";
import { columnReader } from "./column-reader.ts";
import type { TableCache } from "./table-cache.ts";

/** How the rows of a table were joined to the entity and dated, where the question does not say. */
export function joinNotes({ target, where, entity }: ResolvedQuestion): string[] {
  const notes = [...aggregatesOf(target), ...aggregatesOf(where)].flatMap(({ table, paths: [path], times }) => {
    const keys = path.map(({ name }) => show(name)).join(", then ");
    const dates = times.map((time) => show(`${time.table.name}.${time.name}`)).join(" and ");
    return [
      path.length > 1 && `A row of ${show(table.name)} belongs to ${show(entity.name)} through the key ${keys}.`,
      table.time === undefined &&
        `${show(table.name)} has no times, so its rows are dated by ${times.length > 1 ? "the latest of " : ""}${dates}.`,
    ];
  });
  return [...new Set(notes.filter((note) => note !== false))];
}

/** The columns that are tested for equality with some text, each with that text. */
function textTests(part: Operand | Condition | undefined): [Operand, string][] {
  if (!part || isOperand(part) || part.kind === "null") return [];
  if ("parts" in part) return part.parts.flatMap(textTests);
  if (part.kind === "not") return textTests(part.part);
  if (part.as !== "text") return [];
  if (part.kind === "in") return part.list.map((value) => [part.left, String(value)]);
  return part.right.kind === "constant" && (part.op === "=" || part.op === "!=")
    ? [[part.left, String(part.right.value)]]
    : [];
}

/** A value that no row has is most likely misspelled. It is no error, since a later graph may have it. */
export async function unknownValueWarnings(cache: TableCache, { target, where }: ResolvedQuestion): Promise<string[]> {
  const filters = [...aggregatesOf(target), ...aggregatesOf(where)].map(({ filter }) => filter);
  const known = new Map<Operand, Set<string> | undefined>();
  const warnings = new Set<string>();
  for (const [column, text] of [target, where, ...filters].flatMap(textTests)) {
    if (column.kind !== "column" || warnings.size >= 5) continue;
    if (!known.has(column)) {
      const { names } = await columnReader(cache, column.table, { ...column, path: [] });
      known.set(column, names && new Set(names as string[]));
    }
    const names = known.get(column);
    if (names && !names.has(text))
      warnings.add(
        `No row has ${show(text)} in ${show(`${column.table.name}.${column.name}`)}. ${choices(text, [...names].slice(0, 10_000))}`,
      );
  }
  return [...warnings];
}
