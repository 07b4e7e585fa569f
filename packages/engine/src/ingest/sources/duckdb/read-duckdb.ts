import { HopgraphError } from "@hopgraph/gsl";
import { invalidData } from "../../../checks/errors.ts";
import { type CellChunkStream, InvalidCellError } from "../../cells/cells.ts";
import type { DatabaseFileSource } from "../../options.ts";
import { findTableNamed, ONE_SELECT, quoteName, TRAILING_SEMICOLONS } from "../database-file.ts";
import { type ColumnRequest, columnPositions, type OpenedSqlTable } from "../source-columns.ts";
import { type DuckDbFile, firstLineOf } from "./duckdb-file.ts";
import { addressOf, type DuckDbRelation, duckDbRelations, qualifiedName } from "./duckdb-tables.ts";
import { cellsOfVectors, columnReading, selectList } from "./read-columns.ts";
import { streamOn } from "./vectors.ts";

interface Relation {
  readonly table?: string;
  /** What may follow FROM. */
  readonly from: string;
  /** Whether it is a query or a view, whose plan decides the order of its rows. */
  readonly isComputed: boolean;
}

const FAILED_MIDWAY = "it failed part of the way through, as it does if a value cannot be cast or the file is damaged";

function spellings([schema, name]: DuckDbRelation): string[] {
  const alone = schema === "main" ? [name, quoteName(name)] : [];
  return [
    addressOf(schema, name),
    `${schema}.${name}`,
    `${schema}.${quoteName(name)}`,
    qualifiedName(schema, name),
    ...alone,
  ];
}

async function findRelation(file: DuckDbFile, { table, query }: DatabaseFileSource, name: string): Promise<Relation> {
  if (table !== undefined) {
    const [schema, own, isView] = findTableNamed(table, await duckDbRelations(file), spellings, name);
    // With its database, which may have the name of a schema.
    const [[database]] = await file.rows<[string]>("SELECT system.main.current_database()");
    return { table: own, from: `${quoteName(database)}.${qualifiedName(schema, own)}`, isComputed: isView };
  }
  const select = query.replace(TRAILING_SEMICOLONS, "");
  // This only parses. One complete statement cannot close the parentheses around it, in which only a SELECT is valid.
  if ((await file.connection.extractStatements(select)).count !== 1)
    throw invalidData(`${name} cannot be read. ${ONE_SELECT}`);
  return { from: `(${select}\n)`, isComputed: true };
}

/** Finds the columns of a table or query, which is not run until it is read. */
export async function openDuckDb(file: DuckDbFile, source: DatabaseFileSource, name: string): Promise<OpenedSqlTable> {
  function fail(cause: unknown): never {
    if (cause instanceof HopgraphError || cause instanceof InvalidCellError) throw cause;
    const problem = firstLineOf(cause);
    const isOutside = /^Permission|extension/i.test(problem);
    const ofQuery = source.query === undefined || problem === FAILED_MIDWAY ? "" : ` ${ONE_SELECT}`;
    const remedy = isOutside ? " A DuckDB source can read no other file and load no extension." : ofQuery;
    throw invalidData(`${name} cannot be read: ${problem}.${remedy}`, { cause });
  }
  const { table, from, isComputed } = await findRelation(file, source, name).catch(fail);
  const columns = await file.rows<[string, string]>(`DESCRIBE SELECT * FROM ${from}`).catch(fail);
  const header = columns.map(([column]) => column);
  const types = columns.map(([, type]) => type);

  async function* read(wanted: ColumnRequest): CellChunkStream {
    const positions = columnPositions(wanted.columns, { name, header, width: header.length });
    const readings = positions.map((position, c) => columnReading({ name, header, types }, position, wanted, c));
    try {
      const rows = wanted.isNumbered && isComputed ? await file.fixedCopy(from) : from;
      const select = `SELECT ${selectList(readings)} FROM ${rows}`;
      const results = streamOn(file.connection, select, [], isComputed ? FAILED_MIDWAY : undefined);
      yield* cellsOfVectors(results, readings, wanted.format);
    } catch (cause) {
      fail(cause);
    }
  }
  return { header, table, read };
}
