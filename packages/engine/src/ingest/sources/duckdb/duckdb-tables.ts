import { groupBy } from "../../../platform/group-by.ts";
import type { DeclaredTable } from "../catalog-tables.ts";
import { quoteName } from "../database-file.ts";
import type { DuckDbFile } from "./duckdb-file.ts";

// Named in full, since a database may have macros or tables of these names.
const OWN = "database_name = system.main.current_database()";

const RELATIONS = `SELECT schema_name, table_name, false FROM system.main.duckdb_tables() WHERE ${OWN}
  UNION ALL SELECT schema_name, view_name, true FROM system.main.duckdb_views() WHERE ${OWN} AND NOT internal ORDER BY ALL`;

const COLUMNS = `SELECT schema_name, table_name, column_name, data_type FROM system.main.duckdb_columns()
  WHERE ${OWN} ORDER BY column_index`;

const KEYS = `SELECT schema_name, table_name, constraint_type, constraint_column_names, referenced_table, referenced_column_names
  FROM system.main.duckdb_constraints() WHERE ${OWN} ORDER BY constraint_index`;

export type DuckDbRelation = [schema: string, name: string, isView: boolean];
type ColumnRow = [schema: string, table: string, name: string, type: string];
type KeyRow = [schema: string, table: string, kind: string, columns: string[], target: string, references: string[]];

export const duckDbRelations = (file: DuckDbFile): Promise<DuckDbRelation[]> => file.rows(RELATIONS);

export const qualifiedName = (schema: string, name: string): string => `${quoteName(schema)}.${quoteName(name)}`;

/** The plainest name that means this table alone. */
export function addressOf(schema: string, name: string): string {
  if (`${schema}${name}`.includes(".")) return qualifiedName(schema, name);
  return schema === "main" ? name : `${schema}.${name}`;
}

export async function duckDbTables(file: DuckDbFile): Promise<DeclaredTable[]> {
  const columns = groupBy(await file.rows<ColumnRow>(COLUMNS), ([schema, table]) => addressOf(schema, table));
  const keys = groupBy(await file.rows<KeyRow>(KEYS), ([schema, table]) => addressOf(schema, table));
  const tables = (await duckDbRelations(file)).filter(([, , isView]) => !isView);
  return tables.map(([schema, name]) => {
    const address = addressOf(schema, name);
    const keysOf = (kind: string): KeyRow[] => keys.get(address)?.filter((row) => row[2] === kind) ?? [];
    return {
      name,
      address,
      columns: columns.get(address)?.map(([, , name, type]) => ({ name, type })) ?? [],
      primaryKey: keysOf("PRIMARY KEY")[0]?.[3] ?? [],
      uniqueKeys: keysOf("UNIQUE").map(([, , , key]) => key),
      // DuckDB has no keys from one schema to another.
      foreignKeys: keysOf("FOREIGN KEY").map(([, , , columns, target, references]) => ({
        columns,
        table: addressOf(schema, target),
        references,
      })),
    };
  });
}
