import { setImmediate } from "node:timers/promises";
import type { PreparedStatement } from "@sqlite.org/sqlite-wasm";
import { invalidData } from "../../../checks/errors.ts";
import type { CellChunk, CellChunkStream } from "../../cells/cells.ts";
import type { DatabaseFileSource } from "../../options.ts";
import { findTableNamed, ONE_SELECT, quoteName, TRAILING_SEMICOLONS } from "../database-file.ts";
import { type ColumnRequest, columnPositions, type OpenedSqlTable } from "../source-columns.ts";
import { ROWS_PER_CHUNK, typedOrigin } from "../typed-values.ts";
import { ColumnCells, type SqliteExports } from "./column-cells.ts";
import type { SqliteFile } from "./sqlite-file.ts";

/** A chunk of wide rows ends early, once a column has this many bytes. */
const MAX_COLUMN_BYTES = 1 << 24;

interface SqliteRelation {
  /** Its name in messages. */
  readonly name: string;
  readonly table?: string;
  /** What may follow FROM. */
  readonly from: string;
  /** Whether it is an ordinary table, which can be read in the order of its rowids. */
  readonly hasRowIds: boolean;
}

const TABLES = `SELECT name, type = 'table' AND NOT wr FROM pragma_table_list
  WHERE schema = 'main' AND name NOT GLOB 'sqlite_*' ORDER BY name`;

function findRelation(file: SqliteFile, { table, query }: DatabaseFileSource, name: string): SqliteRelation {
  if (table === undefined) return { name, from: `(${query.replace(TRAILING_SEMICOLONS, "")}\n)`, hasRowIds: false };
  const spellings = ([own]: [string, number]): string[] => [own, quoteName(own), `main.${own}`];
  const [own, hasRowIds] = findTableNamed(table, file.rows<[string, number]>(TABLES), spellings, name);
  return { name, table: own, from: `main.${quoteName(own)}`, hasRowIds: hasRowIds === 1 };
}

function prepare(file: SqliteFile, { name, table }: SqliteRelation, sql: string): PreparedStatement {
  const statement = file.guard(name, () => file.database.prepare(sql), table === undefined ? ONE_SELECT : "");
  // SQLite compiles the first statement of a text, and says nothing of others.
  if (file.sqlite.capi.sqlite3_sql(statement) === sql && statement.parameterCount === 0) return statement;
  statement.finalize();
  throw invalidData(`${name} cannot be read. ${ONE_SELECT}`);
}

/** Steps through up to `limit` rows. Returns how many there were, and whether more may follow. */
function fill(file: SqliteFile, statement: number, columns: readonly ColumnCells[], limit: number): [number, boolean] {
  const { capi, wasm } = file.sqlite;
  const { sqlite3_step: step }: SqliteExports = wasm.exports;
  let bytes = 0;
  let count = 0;
  for (; count < limit && bytes < MAX_COLUMN_BYTES; count++) {
    const code = step(statement);
    if (code === capi.SQLITE_DONE) return [count, false];
    if (code !== capi.SQLITE_ROW) file.database.checkRc(code);
    for (const column of columns) {
      column.add();
      bytes = Math.max(bytes, column.bytes);
    }
  }
  return [count, true];
}

async function* readRelation(
  file: SqliteFile,
  relation: SqliteRelation,
  header: readonly string[],
  { columns, format, isNumbered, chunk = ROWS_PER_CHUNK }: ColumnRequest,
): CellChunkStream {
  const { name, from, hasRowIds } = relation;
  if (isNumbered && relation.table === undefined && /\brandom(?:blob)?\s*\(/i.test(from))
    throw invalidData(
      `${name} calls random(), so its rows have no fixed numbers. Give it a key, or store it as a table.`,
    );
  const positions = columnPositions(columns, { name, header, width: header.length });
  // Every read gives one order, which it would not if an index could cover the columns of some.
  const names = positions.map((position) => quoteName(header[position])).join(", ");
  const statement = prepare(
    file,
    relation,
    hasRowIds ? `SELECT ${names} FROM ${from} NOT INDEXED` : `SELECT * FROM ${from}`,
  );
  try {
    const pointer = statement.pointer as number;
    const cells = positions.map((at, c) => {
      const position = hasRowIds ? c : at;
      return new ColumnCells(file.sqlite.wasm, pointer, {
        name: header[at],
        position,
        hasTimeUnit: Boolean(format.timeUnit),
      });
    });
    const origins = cells.map(() => ({ ...typedOrigin(name, format), header }));
    for (let first = 0, hasMore = true; hasMore; ) {
      const [count, mayHaveMore] = file.guard(name, () => fill(file, pointer, cells, chunk));
      if (count > 0) yield cells.map((column, c): CellChunk => column.take(origins[c], first));
      first += count;
      hasMore = mayHaveMore;
      // SQLite reads synchronously, so timers and signals get their turn here.
      await setImmediate();
    }
  } finally {
    statement.finalize();
  }
}

/** Finds the columns of a table or query, which is not run until it is read. */
export function openSqlite(file: SqliteFile, source: DatabaseFileSource, name: string): OpenedSqlTable {
  const relation = findRelation(file, source, name);
  const statement = prepare(file, relation, `SELECT * FROM ${relation.from}`);
  const header = statement.getColumnNames();
  statement.finalize();
  return { header, table: relation.table, read: (wanted) => readRelation(file, relation, header, wanted) };
}
