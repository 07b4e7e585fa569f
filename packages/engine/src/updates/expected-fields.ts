import type { EdgeSpec, NodeSpec, TableSpec } from "../ingest/check-manifest.ts";
import { keyColumns } from "../ingest/fields/keys.ts";
import { maskEntries } from "../ingest/fields/splits.ts";
import type { ColumnRef, KeyRef } from "../ingest/options.ts";
import type { TableReadSettings } from "../ingest/read-settings.ts";
import { nameFinder } from "../ingest/sources/source-columns.ts";
import { attrKey } from "../tables/tables.ts";
import { ACTIONS, type UpdateAction } from "./parsed-update.ts";

/** A field that a type was loaded with, and how to recognise its columns in an update. */
export interface ExpectedField {
  /** The name of its column in the store; or `packed`, or `values.` and the name of a multihot. */
  readonly key: string;
  /** The columns that it was loaded from, and what the header called them if there was one. */
  readonly refs: readonly ColumnRef[];
  readonly names?: readonly string[];
  /** What else its column may be called. */
  readonly aliases: readonly string[];
}

/** The column in which an update gives the numbers of rows, for a table that was loaded without a key. */
export const ROW_NUMBER = "_row";

export const SCALAR_FIELDS = ["weight", "time"] as const;

export const idKeys = (action: UpdateAction): string[] => (ACTIONS[action] === "nodes" ? ["id"] : ["src", "dst"]);

export const isRemoval = (action: UpdateAction): boolean => action === "removeEdges" || action === "removeNodes";

/** The fields of a type, its id or endpoints first. */
export function expectedFields({ spec, header }: TableReadSettings, action: UpdateAction): ExpectedField[] {
  const field = (key: string, refs: readonly ColumnRef[], aliases: readonly string[] = []): ExpectedField => {
    const names = refs.map((ref) => (typeof ref === "string" ? ref : header?.[ref]?.trim()));
    return { key, refs, aliases, names: names.length > 0 && names.every(Boolean) ? (names as string[]) : undefined };
  };
  const own = (key: string, ref?: ColumnRef): ExpectedField[] => (ref === undefined ? [] : [field(key, [ref], [key])]);
  const { id, src, dst, from, to } = spec as NodeSpec & EdgeSpec;
  // A loaded column of such a name holds something other than row numbers.
  const isUnused = (name: string): boolean => nameFinder(header ?? [])(name).length === 0;
  const keyField = (key: string, ref: KeyRef, aliases: readonly string[]): ExpectedField =>
    field(key, keyColumns(ref), ref === false ? [ROW_NUMBER, ...[key].filter(isUnused)] : aliases);
  const ids =
    ACTIONS[action] === "nodes"
      ? [keyField("id", id, ["id"])]
      : [
          keyField("src", src, ["src", "source", "from", ...(from === to ? [] : [from])]),
          keyField("dst", dst, ["dst", "target", "to", ...(from === to ? [] : [to])]),
        ];
  const attrs = Object.entries((spec as TableSpec).attrs).flatMap(([name, { column = name, columns, values }]) => [
    field(attrKey(name), spec.packed ? [] : (columns ?? [column]), [name]),
    ...(values === undefined ? [] : [field(`values.${name}`, [values])]),
  ]);
  const packed = spec.packed ? [field("packed", [spec.packed.column])] : [];
  const { label, split } = spec;
  const special = [
    ...(label?.columns ? [field("label", label.columns, ["label"])] : own("label", label?.column)),
    ...SCALAR_FIELDS.flatMap((key) => own(key, spec[key])),
    ...(typeof split === "object"
      ? [
          field(
            "split",
            maskEntries(split).map(([, column]) => column),
            ["split"],
          ),
        ]
      : own("split", split)),
  ];
  return [...ids, ...special, ...packed, ...attrs];
}

/** The lists of columns that a file for this action may have, the likeliest first. */
export function expectedColumns(fields: readonly ExpectedField[], action: UpdateAction): ColumnRef[][] {
  const ids = fields.slice(0, idKeys(action).length);
  const named = (some: readonly ExpectedField[]): ColumnRef[] => some.flatMap(({ refs, names }) => names ?? refs);
  return [named(fields), named(ids), idKeys(action), ids.map((_, position) => position)];
}
