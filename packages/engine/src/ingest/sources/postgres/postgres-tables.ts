import type { DeclaredTable } from "../catalog-tables.ts";
import type { ReadOnlyTransaction } from "./transaction.ts";

const addressOf = (table: string): string =>
  `(SELECT format('%I.%I', nspname, relname) FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE pg_class.oid = ${table})`;

const namesOf = (table: string, numbers: string): string =>
  `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY AS part (number, place)
    JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`;

/** An index may include further columns, which are no part of its key. */
const INDEX_KEY = namesOf("indrelid", "(indkey::int2[])[0:indnkeyatts - 1]");

// A partitioned table is read whole, so its partitions are left out, as are the copies of a key that point at each. So
// are the tables of extensions.
const TABLES = `SELECT json_build_object(
    'name', relname,
    'address', format('%I.%I', nspname, relname),
    'columns', ARRAY(SELECT json_build_object('name', attname, 'type', format_type(atttypid, atttypmod)) FROM pg_attribute
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND has_column_privilege(c.oid, attnum, 'SELECT') ORDER BY attnum),
    'primaryKey', coalesce((SELECT ${INDEX_KEY} FROM pg_index WHERE indrelid = c.oid AND indisprimary), '{}'),
    'uniqueKeys', ARRAY(SELECT to_json(${INDEX_KEY}) FROM pg_index WHERE indrelid = c.oid AND indisunique AND indisvalid
      AND NOT indisprimary AND indpred IS NULL AND indexprs IS NULL ORDER BY indexrelid),
    'foreignKeys', ARRAY(SELECT json_build_object('columns', ${namesOf("conrelid", "conkey")},
        'table', ${addressOf("confrelid")}, 'references', ${namesOf("confrelid", "confkey")})
      FROM pg_constraint WHERE conrelid = c.oid AND contype = 'f' AND conparentid = 0 ORDER BY conkey, conname))
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p') AND NOT relispartition AND nspname !~ '^pg_' AND nspname <> 'information_schema'
    AND has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT')
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
    AND (nspname = ANY (current_schemas(false)) OR (SELECT source <> 'client' FROM pg_settings WHERE name = 'search_path'))
  ORDER BY nspname, relname`;

/** The tables that the role may read, in every schema, or in those of a `search_path` that the URL sets. */
export async function postgresTables(transaction: ReadOnlyTransaction): Promise<DeclaredTable[]> {
  const tables: DeclaredTable[] = (await transaction.query(TABLES)).rows.map(([json]) => JSON.parse(json));
  // A stored graph may share a schema with its sources, and lists its own tables.
  const stored = new Set<string>();
  for (const { address } of tables.filter(({ name }) => name === "hopgraph_tables")) {
    const schema = address.slice(0, -"hopgraph_tables".length);
    const names = (await transaction.query(`SELECT quote_ident(name) FROM ${address}`)).rows.flat();
    for (const name of ["hopgraph_tables", "hopgraph_catalog", ...names]) stored.add(schema + name);
  }
  return tables.filter(({ address }) => !stored.has(address));
}
