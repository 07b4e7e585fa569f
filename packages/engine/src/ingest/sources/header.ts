import { choices, show } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import type { ColumnRef } from "../options.ts";

/** A name without what tools add to it: letter case, spaces around it, a comment mark, GraphLearn's `:int64`. */
export function essence(name: string): string {
  return name
    .replace(/^\s*[#%]|:(?:int|int32|int64|float|double|string)\s*$/gi, "")
    .trim()
    .normalize()
    .toLowerCase();
}

/** Finds the positions that a name could mean in a header: those that match exactly, or else loosely. */
export function nameFinder(header: readonly string[]): (name: string) => readonly number[] {
  const [exact, loose] = [(name: string) => name.trim(), essence].map((key) => {
    const positions = new Map<string, number[]>();
    for (const [position, name] of header.entries())
      positions.set(key(name), [...(positions.get(key(name)) ?? []), position]);
    return positions;
  });
  return (name) => exact.get(name) ?? loose.get(essence(name)) ?? [];
}

/** The position of each wanted column in a table that is `width` columns wide. */
export function positionsOf(
  wanted: readonly ColumnRef[],
  table: { readonly name: string; readonly header?: readonly string[]; readonly width: number },
): number[] {
  const { header, width } = table;
  const find = nameFinder(header ?? []);
  const fail = (problem: string): never => {
    throw invalidData(`${table.name}: ${problem}`);
  };
  return wanted.map((ref) => {
    if (typeof ref === "number") {
      if (ref < width) return ref;
      const remedy = width === 1 ? "If it has more, set format.delimiter." : "Positions count from 0.";
      return fail(
        `there is no column at position ${ref}, as the table has ${width === 1 ? "one column" : `${width} columns`}. ${remedy}`,
      );
    }
    if (!header)
      return fail(`there is no header to find column ${show(ref)} in. Give its position from 0, or set format.header.`);
    const found = find(ref);
    if (found.length > 1)
      fail(`columns ${found.join(" and ")} are both named ${show(ref)}. Rename one, or give a position.`);
    return (
      found[0] ??
      fail(
        `there is no column ${show(ref)}. ${choices(
          ref,
          header.map((name) => name.trim()),
        )}`,
      )
    );
  });
}
