import { choices, isRecord, type Schema, show } from "@hopgraph/gsl";
import { z } from "zod";
import { checkShape, strictObject } from "../checks/check-shape.ts";
import { invalidArgument } from "../checks/errors.ts";
import { formatSchema, sourceSchema } from "../ingest/check-manifest.ts";
import type { FormatOptions, TableSource } from "../ingest/options.ts";
import { findFiles } from "../ingest/sources/find-files.ts";
import { isDatabaseFileSource, isPaths, isSqlSource } from "../ingest/sources/source-kinds.ts";
import type { TextEncoders } from "../ingest/text/text-encoders.ts";
import { ACTIONS, type ParsedUpdate, type UpdateAction } from "./parsed-update.ts";

const MAX_KEY_LENGTH = 256;
const WELL_FORMED = /^\P{Cs}*$/u;

/** A list of ids is a table of one column. A single path is still a file. */
const asRows = (given: unknown): unknown =>
  (Array.isArray(given) && given.every((id) => typeof id !== "object")) || ArrayBuffer.isView(given)
    ? Array.from(given as unknown[], (id) => [id])
    : given;

const withFormat = (given: unknown): unknown =>
  (isRecord(given) && "source" in given) || given === undefined ? given : { source: given };

/** Rows are read after earlier updates finish, and by then the caller may have changed the list or its rows. */
function copyRows(rows: TableSource): TableSource {
  if (!Array.isArray(rows)) return isSqlSource(rows) ? { ...rows } : rows;
  return rows.map((row) => (Array.isArray(row) ? [...row] : isRecord(row) ? { ...row } : row));
}

const table = strictObject({ source: sourceSchema, format: formatSchema.optional() });
const tables = z.record(z.string(), z.preprocess(withFormat, table.optional())).optional();

const tableOrIds = z.preprocess((given) => withFormat(asRows(given)), table.optional());

const updateSchema = strictObject({
  removeEdges: tables,
  removeNodes: z.record(z.string(), tableOrIds).optional(),
  nodes: tables,
  setEdges: tables,
  edges: tables,
  key: z.string().min(1).max(MAX_KEY_LENGTH).regex(WELL_FORMED, "Expected well-formed text.").optional(),
  missing: z.enum(["error", "skip"]).optional(),
  unknownNodes: z.enum(["error", "add", "skip"]).optional(),
});

export interface UpdateTable {
  readonly action: UpdateAction;
  readonly type: string;
  readonly source: TableSource;
  readonly format?: FormatOptions;
}

export interface CheckedUpdate extends Pick<ParsedUpdate, "key" | "missing" | "unknownNodes"> {
  /** In the order in which they take effect. */
  readonly tables: readonly UpdateTable[];
  readonly encoders: TextEncoders;
}

export function checkUpdate(given: unknown, schema: Schema): Omit<CheckedUpdate, "encoders"> {
  const { key, missing, unknownNodes, ...actions } = checkShape(updateSchema, given, "update()", "INVALID_ARGUMENT");
  const tables = (Object.keys(ACTIONS) as UpdateAction[]).flatMap((action) =>
    Object.entries(actions[action] ?? {}).flatMap(([type, rows]) => {
      const types = schema[ACTIONS[action]];
      if (Object.hasOwn(types, type))
        return rows ? [{ action, type, format: rows.format, source: copyRows(rows.source) }] : [];
      const kind = ACTIONS[action] === "nodes" ? "vertex" : "edge";
      throw invalidArgument(`Unknown ${kind} type ${show(type)}. ${choices(type, Object.keys(types))}`);
    }),
  );
  return { key, missing, unknownNodes, tables };
}

/** The paths of the files that an update would read. */
export async function filesOfUpdate(given: unknown, schema: Schema): Promise<string[]> {
  const sources = checkUpdate(given, schema).tables.map(({ source }) =>
    isDatabaseFileSource(source) ? (source.sqlite ?? source.duckdb) : source,
  );
  const found = sources.filter(isPaths).map((paths) => findFiles(paths, process.cwd()));
  return (await Promise.all(found)).flat().map(({ path }) => path);
}
