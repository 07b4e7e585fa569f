import type { InferredAttributes } from "./attributes.ts";
import type { ColumnProfile } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";

/**
 * Decides where the attributes' markers of no value are declared. Under `format` they hold for every column, so one that
 * is a value elsewhere, as NA is a region or an id, is declared by each attribute that has it.
 */
export function placeMarkers(
  { attrs, used }: InferredAttributes,
  split: readonly ColumnProfile[],
  others: readonly ColumnProfile[],
  { isWhole }: SampledTable,
): { readonly attrs: InferredAttributes["attrs"]; readonly missing: string[] } {
  const columns = [...split, ...[...used.values()].flat()];
  const markers = [...new Set(columns.flatMap((column) => column.markers))];
  const texts = [...columns, ...others].filter(({ kind }) => kind === "text");
  // In the rows that were not read, any text column may have one as a value.
  if (!texts.some(({ distinct }) => !isWhole || markers.some((marker) => distinct.has(marker))))
    return { attrs, missing: markers };
  const own = Object.entries(attrs).map(([name, attr]) => {
    const missing = [...new Set(used.get(name)?.flatMap((column) => column.markers))];
    return [name, missing.length > 0 ? { ...(typeof attr === "string" ? { type: attr } : attr), missing } : attr];
  });
  return { attrs: Object.fromEntries(own), missing: [] };
}
