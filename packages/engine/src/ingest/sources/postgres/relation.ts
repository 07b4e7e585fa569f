import { choices } from "@hopgraph/gsl";
import { invalidData } from "../../../checks/errors.ts";
import type { PostgresSource } from "../../options.ts";
import { TRAILING_SEMICOLONS } from "../database-file.ts";
import type { ReadOnlyTransaction } from "./transaction.ts";

export interface SqlColumn {
  readonly name: string;
  /** The oid of its type, or of the type that its domain is over. */
  readonly type: number;
  /** `pg_type.typcategory`: A for arrays, N for numbers, S for strings. */
  readonly category: string;
}

/** A table or a query, as the server sees it. */
export interface SqlRelation {
  /** What may follow FROM. */
  readonly from: string;
  readonly columns: readonly SqlColumn[];
  /** Its own name, unless it is a query. */
  readonly table?: string;
  /** Whether it is a query or a view, whose plan decides the order of its rows. */
  readonly isComputed: boolean;
}

const TABLES = "pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind IN ('r', 'p', 'v', 'm', 'f')";
const QUOTED = `SELECT format('%I.%I', nspname, relname), relname, relkind FROM ${TABLES}`;

/** The table's name as the server quotes it, its own name and its kind. It is looked up verbatim, and then by SQL's rules for identifiers. */
async function findTable(transaction: ReadOnlyTransaction, table: string, name: string): Promise<string[]> {
  const exact = "(relname = $1::text AND pg_table_is_visible(c.oid) OR nspname || '.' || relname = $1::text)";
  for (const test of [exact, "c.oid = to_regclass($1)"]) {
    const { rows } = await transaction.query(`${QUOTED} AND ${test}`, [table]);
    if (rows.length > 0) return rows[0];
  }
  const readable = "nspname NOT IN ('pg_catalog', 'information_schema') AND has_any_column_privilege(c.oid, 'SELECT')";
  const { rows } = await transaction.query(`SELECT c.oid::regclass::text FROM ${TABLES} AND ${readable} ORDER BY 1`);
  const problem = `${transaction.address.shown} has no such table or view`;
  throw invalidData(`${name}: ${problem}. ${choices(table, rows.flat())}`);
}

/** A cursor is planned without being run, and accepts only one complete SELECT, which is then safe as a subquery. */
async function columnsOf(transaction: ReadOnlyTransaction, select: string): Promise<SqlColumn[]> {
  await transaction.query(`DECLARE described NO SCROLL CURSOR FOR ${select}`);
  const { fields } = await transaction.query("FETCH 0 FROM described");
  await transaction.query("CLOSE described");
  const types = fields.map(({ dataTypeID }) => dataTypeID);
  const { rows } = await transaction.query("SELECT oid, typcategory FROM pg_type WHERE oid = ANY ($1)", [types]);
  const categories = new Map(rows.map(([oid, category]) => [Number(oid), category]));
  return fields.map(({ name }, i) => ({ name, type: types[i], category: categories.get(types[i]) ?? "" }));
}

export async function describeRelation(
  transaction: ReadOnlyTransaction,
  source: PostgresSource,
  name: string,
): Promise<SqlRelation> {
  if (source.query !== undefined) {
    const select = source.query.replace(TRAILING_SEMICOLONS, "");
    return { from: `(${select}\n)`, columns: await columnsOf(transaction, select), isComputed: true };
  }
  const [from, table, kind] = await findTable(transaction, source.table, name);
  // Unlike `*`, this needs no privilege on the columns that will not be read.
  const columns = await columnsOf(transaction, `SELECT (NULL::${from}).* FROM ${from}`);
  return { from, columns, table, isComputed: kind === "v" };
}
