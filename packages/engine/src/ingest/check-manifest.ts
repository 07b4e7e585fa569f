import { ATTR_TYPES, isRecord, show } from "@hopgraph/gsl";
import iconv from "iconv-lite";
import { z } from "zod";
import { checkShape, strictObject } from "../checks/check-shape.ts";
import { DATE_ORDERS } from "./cells/dates.ts";
import { PERIOD_TIMES } from "./cells/periods.ts";
import { TIME_UNITS } from "./cells/time-units.ts";
import { keyProblems } from "./check-keys.ts";
import type { ColumnRef, DeclaredAttrType, KeyRef, SentenceEncoder, SplitMasks, TableSource } from "./options.ts";
import { sqlSourceProblem } from "./sources/check-sql-source.ts";
import { isArrowTable, isPaths, isSqlSource } from "./sources/source-kinds.ts";

function recordOf<Value extends z.ZodType>(value: Value): z.ZodType<Record<string, z.output<Value>>> {
  const isUsable = (names: unknown): boolean =>
    !isRecord(names) || !["", "__proto__"].some((name) => Object.hasOwn(names, name));
  return z.unknown().refine(isUsable, 'A name cannot be empty or "__proto__".').pipe(z.record(z.string(), value));
}

const integerIn = (min: number, max: number): z.ZodInt => z.int().min(min).max(max);

const position = integerIn(0, 2 ** 20);
const column = z.union([z.string(), position], "Expected a column's name, or its position from 0.");
const KEY_FORMS = "Expected a column's name, its position from 0, or a list of those";
const keyColumns = z.union([column, z.array(column).min(1)], `${KEY_FORMS}.`);
const withoutListOfOne = <T>(given: T | ColumnRef[]): T | ColumnRef | readonly ColumnRef[] =>
  Array.isArray(given) && given.length === 1 ? given[0] : given;
const key = z.union([keyColumns, z.literal(false)], `${KEY_FORMS}; or false.`).transform(withoutListOfOne);
const width = integerIn(1, 2 ** 31 - 1);
const delimiter = z.string().min(1);
const cellTexts = z.array(z.string()).readonly();
const oneCharacter = z.string().regex(/^[^"\r\n]$/, "Expected one character.");

const isSource = (given: unknown): boolean =>
  isPaths(given) ||
  isArrowTable(given) ||
  isSqlSource(given) ||
  (Array.isArray(given) && given.every((row) => typeof row === "object" && !(row instanceof URL)));
const NOT_A_SOURCE =
  "Expected a path, a glob or a list of them, or { url, table }, { sqlite, table } or { duckdb, table }; in code, also an Arrow table or an array of rows.";

export const sourceSchema = z
  .custom<TableSource>(isSource, {
    error: ({ input }) => (input === undefined ? "This key is required." : NOT_A_SOURCE),
  })
  .superRefine((given, context) => {
    const message = sqlSourceProblem(given);
    if (message) context.addIssue({ code: "custom", message });
  });

/** The keys that only some attribute types take. */
const KEYS_OF_TYPES: Record<string, readonly DeclaredAttrType[]> = {
  model: ["text"],
  pooling: ["text"],
  columns: ["vector"],
  size: ["vector", "multihot"],
  values: ["multihot"],
  delimiter: ["tokens"],
  buckets: ["int", "float", "string", "tokens"],
  dim: ["int", "float", "string", "tokens", "multihot"],
  index: ["int", "float", "string", "tokens", "multihot", "date"],
  trim: ["string"],
  dateOrder: ["date"],
  timeUnit: ["date"],
};

const range = strictObject({ from: position, to: position });
const listOrRange = z.union([z.array(column).min(1), range], "Expected a list of columns, or { from, to }.");
const expandRange = (given: ColumnRef[] | z.output<typeof range>): ColumnRef[] =>
  Array.isArray(given) ? given : Array.from({ length: given.to - given.from + 1 }, (_, i) => given.from + i);

const attrSchema = strictObject({
  type: z.enum([...ATTR_TYPES, "text", "date"]),
  model: z
    .custom<string | SentenceEncoder>(
      (given) => typeof given === "function" || (typeof given === "string" && given !== ""),
      "Expected a name on the hub or a folder; in code, also a function.",
    )
    .optional(),
  pooling: z.enum(["mean", "cls"]).optional(),
  column: column.optional(),
  columns: listOrRange.transform(expandRange).optional(),
  size: width.optional(),
  values: column.optional(),
  delimiter: delimiter.optional(),
  dateOrder: z.enum(DATE_ORDERS).optional(),
  timeUnit: z.enum(TIME_UNITS).optional(),
  buckets: width.optional(),
  dim: width.optional(),
  index: z.boolean().optional(),
  trim: z.boolean().optional(),
  missing: cellTexts.optional(),
}).superRefine((attr, context) => {
  const problem = (message: string): void => context.addIssue({ code: "custom", message });
  for (const [key, value] of Object.entries(attr)) {
    if (value !== undefined && KEYS_OF_TYPES[key]?.includes(attr.type) === false)
      problem(`"${key}" is for ${KEYS_OF_TYPES[key].join(", ")} attributes, not ${attr.type}.`);
  }
  if (KEYS_OF_TYPES.size.includes(attr.type) && !attr.size && !attr.columns?.length)
    problem(`A ${attr.type} needs its "size".`);
  if (attr.columns && attr.column !== undefined) problem('Give "column" or "columns", not both.');
  if (attr.columns && attr.size && attr.size !== attr.columns.length)
    problem(`"size" is ${attr.size}, but "columns" names ${attr.columns.length}.`);
});

export const formatSchema = strictObject({
  header: z.boolean().optional(),
  delimiter: oneCharacter.optional(),
  encoding: z.string().refine(iconv.encodingExists, "This is not a known encoding.").optional(),
  decimal: z.enum([".", ","]).optional(),
  dateOrder: z.enum(DATE_ORDERS).optional(),
  timeUnit: z.enum(TIME_UNITS).optional(),
  unknownTime: z.enum(["error", "newest"]).optional(),
  periodTime: z.enum(PERIOD_TIMES).optional(),
  quotes: z.boolean().optional(),
  missing: cellTexts.optional(),
});

const attrOrTypeName = z.preprocess((given) => (typeof given === "string" ? { type: given } : given), attrSchema);

const asOptions = (given: unknown): unknown => (isRecord(given) ? given : { column: given });
const packedSchema = strictObject({ column: column.default("attributes"), delimiter: delimiter.default(":") });

export const LABEL_TYPES = ["class", "number"] as const;

const labelSchema = strictObject({
  type: z.enum(LABEL_TYPES).optional(),
  column: column.optional(),
  columns: listOrRange.transform(expandRange).optional(),
  delimiter: delimiter.optional(),
  missing: z.array(z.union([z.string(), z.number().transform(String)])).optional(),
  keep: cellTexts.optional(),
  ignoreCase: z.boolean().optional(),
  flags: z.boolean().optional(),
})
  .refine((own) => (own.column === undefined) !== (own.columns === undefined), 'Give one of "column" and "columns".')
  .refine(({ columns }) => !columns || columns.length > 1, '"columns" needs two or more. For one, give "column".')
  .superRefine((own, context) => {
    for (const key of own.type === "number" ? (["keep", "ignoreCase", "flags"] as const) : [])
      if (own[key] !== undefined)
        context.addIssue({ code: "custom", message: `"${key}" is for classes, not numbers.` });
  })
  .transform((own) => ({ ...own, column: (own.column ?? own.columns?.[0]) as ColumnRef }));

export const MASK_NAMES = ["train", "val", "test"] as const;

const masksSchema = strictObject({
  train: column.optional(),
  val: column.optional(),
  test: column.optional(),
  rest: z.enum(MASK_NAMES).optional(),
})
  .refine(
    (masks) => MASK_NAMES.some((name) => masks[name] !== undefined),
    'Give a column for "train", "val" or "test".',
  )
  .refine((masks) => !masks.rest || masks[masks.rest] === undefined, '"rest" must name a split that has no column.');

const splitSchema = z.union(
  [column, z.array(z.string()), masksSchema],
  "Expected a column's name, its position from 0, a name for each path, or { train, val, test, rest }.",
);

const table = {
  format: formatSchema.default({}),
  label: z.preprocess(asOptions, labelSchema).optional(),
  weight: column.optional(),
  time: column.optional(),
  packed: z.preprocess((given) => (given === true ? {} : asOptions(given)), packedSchema).optional(),
  split: splitSchema.optional(),
  attrs: recordOf(attrOrTypeName).default({}),
};

const takesNoColumns = ({ packed, attrs }: { packed?: unknown; attrs: Record<string, AttrSpec> }): boolean =>
  !packed || Object.values(attrs).every((attr) => (attr.column ?? attr.columns ?? attr.values) === undefined);
const PACKED_MESSAGE =
  'With "packed", the attributes are the fields of one column in order, and cannot name columns of their own.';

const hasSplitForEach = ({ source, split }: { source?: TableSource; split?: unknown }): boolean =>
  !Array.isArray(split) || (isPaths(source) && [source].flat().length === split.length);
const SPLITS_MESSAGE = 'A list as "split" names the split of each path in "source", so the two must be equally long.';

/** Moves a list of splits, one for each path, to `pathSplits`. Updates give the split in a column called "split". */
function withPathSplits<T extends { split?: ColumnRef | SplitMasks | string[] }>(
  spec: T,
): Omit<T, "split"> & { split?: ColumnRef | SplitMasks; pathSplits?: readonly string[] } {
  const { split, ...rest } = spec;
  return Array.isArray(split) ? { ...rest, split: "split", pathSplits: split } : { ...rest, split };
}

export type IdColumnKey = "id" | "src" | "dst";

/** The id columns that were left to their defaults. */
type DefaultedIdColumns = { defaultedIds?: readonly IdColumnKey[] };

function defaultedIds(spec: Partial<Record<IdColumnKey, KeyRef>>, keys: IdColumnKey[]): DefaultedIdColumns {
  return { defaultedIds: keys.filter((key) => spec[key] === undefined) };
}

const { label, split, attrs } = table;
const joinKey = keyColumns.transform(withoutListOfOne).optional();
const join = strictObject({ source: sourceSchema, id: joinKey, format: table.format, label, split, attrs })
  .refine(hasSplitForEach, SPLITS_MESSAGE)
  .transform(withPathSplits);

/** The first label, split or attribute that two tables of one vertex type both define. */
function firstDuplicate(tables: readonly { label?: unknown; split?: unknown; attrs: object }[]): string | undefined {
  const given = tables.flatMap(({ label, split, attrs }) => [
    ...(label === undefined ? [] : ["a label"]),
    ...(split === undefined ? [] : ["a split"]),
    ...Object.keys(attrs).map((name) => `an attribute ${show(name)}`),
  ]);
  const seen = new Set<string>();
  return given.find((own) => seen.size === seen.add(own).size);
}

const node = strictObject({
  source: sourceSchema.optional(),
  id: key.optional(),
  idType: z.enum(["int", "text"]).optional(),
  join: z.array(join).optional(),
  ...table,
})
  .refine(
    ({ source, attrs, label, weight, time, split }) =>
      source !== undefined || (Object.keys(attrs).length === 0 && (label ?? weight ?? time ?? split) === undefined),
    'It names columns, so it needs a "source".',
  )
  .refine(takesNoColumns, PACKED_MESSAGE)
  .refine(hasSplitForEach, SPLITS_MESSAGE)
  .superRefine((spec, context) => {
    if (!spec.join?.length) return;
    const problem = (message: string): void => context.addIssue({ code: "custom", message });
    const twice = firstDuplicate([spec, ...spec.join]);
    if (twice) problem(`Two of its tables give it ${twice}. Keep one.`);
    if (spec.source === undefined) problem('It has "join", so it needs a "source" to join to.');
    if (spec.packed && spec.join.some(({ attrs }) => Object.keys(attrs).length > 0))
      problem('With "packed", all the attributes are in one column, so "join" can give only a label and a split.');
  })
  .transform((spec) => ({ ...withPathSplits(spec), id: spec.id ?? 0, ...defaultedIds(spec, ["id"]) }));

const edge = strictObject({
  source: sourceSchema,
  from: z.string().min(1),
  to: z.string().min(1),
  src: key.optional(),
  dst: key.optional(),
  directed: z.boolean().default(true),
  unknownNodes: z.enum(["error", "add", "skip"]).default("error"),
  emptyEnds: z.enum(["skip"]).optional(),
  ...table,
})
  .refine(takesNoColumns, PACKED_MESSAGE)
  .refine(hasSplitForEach, SPLITS_MESSAGE)
  .transform((spec) => ({
    ...withPathSplits(spec),
    src: spec.src ?? 0,
    dst: spec.dst ?? 1,
    ...defaultedIds(spec, ["src", "dst"]),
  }));

const manifest = strictObject({ nodes: recordOf(node).default({}), edges: recordOf(edge).default({}) })
  .refine(
    ({ nodes, edges }) => Object.keys(nodes).length + Object.keys(edges).length > 0,
    'A graph needs at least one type under "nodes" or "edges".',
  )
  .transform((spec, context) => {
    for (const problem of keyProblems(spec.nodes, spec.edges)) context.addIssue({ code: "custom", ...problem });
    return spec;
  });

/** Options that have been checked, with their defaults filled in. */
export type AttrSpec = z.output<typeof attrSchema>;
export type LabelSpec = z.output<typeof labelSchema>;
export type JoinSpec = z.output<typeof join>;
export type NodeSpec = z.output<typeof node>;
export type EdgeSpec = z.output<typeof edge>;
export type TableSpec = NodeSpec | EdgeSpec;
export type GraphSpec = z.output<typeof manifest>;

export const checkManifest = (given: unknown, where: string): GraphSpec =>
  checkShape(manifest, given, where, "INVALID_MANIFEST");
