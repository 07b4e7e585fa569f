import { type EdgeRoute, show } from "@hopgraph/gsl";
import type pg from "pg";
import { TimeSlicer } from "../../async/time-slicer.ts";
import { invalidData } from "../../checks/errors.ts";
import type { Column } from "../../columns/column.ts";
import type { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import { csrIndex } from "../../indexes/recipes.ts";
import { attrKey, columnValues } from "../../tables/tables.ts";
import { type CatalogTable, routesOf, type StoreCatalog } from "../external/catalog.ts";
import { cellOf } from "../external/cells.ts";
import { copyInto } from "./binary-copy.ts";
import { scanFunction } from "./functions.ts";
import { columnName, keyName, listsName, type PostgresLayout, sqlType, tableName } from "./names.ts";

export interface PostgresImport {
  readonly client: pg.Client;
  readonly schema: string;
  readonly catalog: StoreCatalog<PostgresLayout>;
  readonly derived: DerivedIndexes;
  readonly signal?: AbortSignal;
}

/** Values that are too long for their row lie beside it uncompressed, so that reading them is a copy. */
function createTableSql(table: string, columns: readonly (readonly [name: string, type: string])[]): string {
  const long = columns.filter(([, type]) => type === "bytea" || type.endsWith("[]"));
  return [
    `create table ${table} (${columns.map((column) => column.join(" ")).join(", ")})`,
    ...long.map(([name]) => `alter table ${table} alter ${name} set storage external`),
  ].join(";");
}

async function register(
  { client, schema }: PostgresImport,
  table: CatalogTable,
  name: string,
  route?: EdgeRoute,
): Promise<void> {
  const scan = route && route.from === route.to ? `scan_${name}` : null;
  const values = [route ? "lists" : table.of, table.type.replaceAll("\0", "\uFFFD"), route?.direction, name, scan];
  await client.query(`insert into ${schema}.hopgraph_tables values ($1, $2, $3, $4, $5)`, values);
  await client.query(`analyze ${schema}.${name}`);
}

async function writeRows(context: PostgresImport, table: CatalogTable): Promise<void> {
  const { client, schema, catalog, derived } = context;
  const name = `${schema}.${tableName(catalog, table)}`;
  const types = table.columns.map(sqlType);
  const columns = table.columns.map(({ key }) => derived.table(table).columns.get(key) as Column);
  const nul = "has a NUL character, which PostgreSQL cannot hold. Remove it, or use another store.";
  if (columns.some(({ values }) => values instanceof Uint8Array && values.includes(0)))
    throw invalidData(`An id of ${show(table.type)} ${nul}`);
  const declared = table.columns.map((kind, c) => [columnName(table, kind), types[c]] as const);
  await client.query(createTableSql(name, [[keyName(table), "integer"], ...declared]));
  await copyInto(context, name, table.extent, (out, row) => {
    out.begin(1 + columns.length);
    out.integer(row);
    for (let c = 0; c < columns.length; c++) {
      const cell = cellOf(columns[c], row);
      const isNumber = types[c] !== "bytea" && types[c] !== "text";
      if (isNumber && cell.length === 0) out.null();
      else out.bytes(cell, isNumber);
    }
  });
  await client.query(`alter table ${name} add primary key (${keyName(table)})`);
  const asked = Object.entries(table.facts.attrs).flatMap(([attr, { index }]) => (index ? attrKey(attr) : []));
  for (const [c, kind] of table.columns.entries()) {
    if (!["id", ...asked].includes(kind.key) || types[c] === "bytea") continue;
    // A B-tree refuses long text.
    const method = types[c] === "text" ? "hash" : "btree";
    await client.query(`create index on ${name} using ${method} (${columnName(table, kind)})`);
  }
  await register(context, table, tableName(catalog, table));
}

const LIST_COLUMNS = Object.entries({
  vertex: "integer",
  degree: "integer",
  loops: "integer",
  targets: "integer[]",
  edges: "integer[]",
  times: "double precision[]",
  weights: "real[]",
});

async function writeLists(context: PostgresImport, table: CatalogTable, route: EdgeRoute): Promise<void> {
  const { client, schema, catalog, derived, signal } = context;
  const own = listsName(catalog, route);
  const { offsets, targets, edges, selfLoops } = await new TimeSlicer(signal).run(derived.prepare(csrIndex(route)));
  const times = columnValues<Float64Array>(derived.table(table), "time");
  const weights = columnValues<Float32Array>(derived.table(table), "weight");
  await client.query(createTableSql(`${schema}.${own}`, LIST_COLUMNS));
  await copyInto(context, `${schema}.${own}`, offsets.length - 1, (out, vertex) => {
    const from = offsets[vertex];
    const to = offsets[vertex + 1];
    if (from === to) return;
    out.begin(LIST_COLUMNS.length);
    for (const count of [vertex, to - from, selfLoops?.[vertex] ?? 0]) out.integer(count);
    out.array("integer", from, to, (at) => targets[at]);
    out.array("integer", from, to, (at) => edges[at]);
    if (times) out.array("double precision", from, to, (at) => times[edges[at]]);
    else out.null();
    if (weights) out.array("real", from, to, (at) => weights[edges[at]]);
    else out.null();
  });
  await client.query(`alter table ${schema}.${own} add primary key (vertex) include (degree, loops)`);
  if (route.from === route.to) await client.query(scanFunction(schema, own, route.direction === "both"));
  await register(context, table, own, route);
}

/** A table for each type, and one of adjacency lists for each way to cross an edge type. Gives those that can be scanned. */
export async function writeTables(context: PostgresImport): Promise<string[]> {
  const scanned: string[] = [];
  for (const table of context.catalog.data.tables) {
    await writeRows(context, table);
    for (const route of table.of === "edges" ? routesOf(table) : []) {
      await writeLists(context, table, route);
      if (route.from === route.to) scanned.push(listsName(context.catalog, route));
    }
  }
  return scanned;
}
