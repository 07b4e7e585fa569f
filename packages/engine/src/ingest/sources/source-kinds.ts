import { isRecord } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import type { DatabaseFileSource, FilePaths, PostgresSource } from "../options.ts";

export const isPath = (value: unknown): boolean => (typeof value === "string" && value !== "") || value instanceof URL;

export const isPaths = (value: unknown): value is FilePaths =>
  isPath(value) || (Array.isArray(value) && value.length > 0 && value.every(isPath));

/** Duck-typed, since the caller's table may come from another copy of the library. */
export const isArrowTable = (value: unknown): value is Table => Array.isArray((value as Table | undefined)?.batches);

/** The keys that say where a database is, and what to read there. */
export const PLACE_KEYS = ["url", "urlFrom", "sqlite", "duckdb"] as const;
export const SQL_SOURCE_KEYS = [...PLACE_KEYS, "table", "query"];

export const isSqlSource = (value: unknown): value is PostgresSource | DatabaseFileSource =>
  isRecord(value) && SQL_SOURCE_KEYS.some((key) => key in value);

export const isDatabaseFileSource = (value: unknown): value is DatabaseFileSource =>
  isRecord(value) && (value.sqlite ?? value.duckdb) !== undefined;
