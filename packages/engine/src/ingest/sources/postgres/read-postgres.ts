import type { DatabaseError } from "pg";
import type { DatabaseAddress } from "../../../connections/address.ts";
import { serverError, toStoreError } from "../../../connections/failures.ts";
import { isConflict, isTransient, limitRemedy } from "../../../connections/postgres/errors.ts";
import { CellChunk, type CellChunkStream, LIST_ITEM_MARK } from "../../cells/cells.ts";
import type { CellSpans } from "../../cells/spans.ts";
import type { PostgresSource } from "../../options.ts";
import type { LoadSession } from "../load-session.ts";
import { type ColumnRequest, columnPositions } from "../source-columns.ts";
import { ROWS_PER_CHUNK, typedOrigin } from "../typed-values.ts";
import { decodeBinaryCopy, floatArrays } from "./binary-copy.ts";
import { describeRelation, type SqlColumn, type SqlRelation } from "./relation.ts";
import { SnapshotLostError } from "./snapshot-lost.ts";
import { sourceAddress } from "./source-address.ts";
import type { ReadOnlyTransaction } from "./transaction.ts";

const MONEY = 790;
const BOOLEANS = 1000;
const REALS = 1021;
const DOUBLES = 1022;
const TIMESTAMPTZ = 1184;
const TIMESTAMPTZS = 1185;
const MONEYS = 791;

type SelectedSqlColumn = { readonly sql: string; readonly decode?: (spans: CellSpans) => CellSpans };

/** Not by setting the session's zone, which would change what the dates in a user's query mean. */
const utcText = (time: string): string =>
  `(${time} AT TIME ZONE 'UTC')::text || CASE WHEN isfinite(${time}) THEN '+00' ELSE '' END`;

/** An array whose items are written as single values of their type are, whatever the session's zone and locale. */
function portableArray(column: string, type: number): string {
  if (type === TIMESTAMPTZS) return `ARRAY(SELECT ${utcText("item")} FROM unnest(${column}) AS item)`;
  if (type === MONEYS) return `${column}::numeric[]`;
  // The cast writes true and false, which the cell parsers accept, in place of t and f.
  return type === BOOLEANS ? `${column}::text[]` : column;
}

/** How to select a column. It is named by position, so no name from the manifest enters the SQL. */
function selectColumn(position: number, { type, category }: SqlColumn, takesFloats: boolean): SelectedSqlColumn {
  const column = `c${position}`;
  if (takesFloats && (type === REALS || type === DOUBLES)) return { sql: column, decode: floatArrays };
  if (category === "A") {
    const mark = `chr(${LIST_ITEM_MARK.charCodeAt(0)})`;
    // A vector must not close up around a null.
    const items = `array_to_string(${portableArray(column, type)}, ${mark}, '${takesFloats ? "NaN" : ""}')`;
    return { sql: `CASE WHEN cardinality(${column}) > 0 THEN ${mark} || ${items} END` };
  }
  if (type === TIMESTAMPTZ) return { sql: utcText(column) };
  return { sql: `${column}${type === MONEY ? "::numeric" : ""}::text` };
}

/** Parallel workers interleave their rows, and an index that covers the columns of one read has an order of its own. */
const ONE_ORDER = `SELECT set_config('max_parallel_workers_per_gather', '0', true),
  set_config('enable_indexonlyscan', 'off', true), setseed(0)`;

async function* readRelation(
  transaction: ReadOnlyTransaction,
  { from, columns, isComputed }: SqlRelation,
  name: string,
  { takesFloats, format, chunk = ROWS_PER_CHUNK, ...wanted }: ColumnRequest,
): CellChunkStream {
  const header = columns.map((column) => column.name);
  const positions = columnPositions(wanted.columns, { name, header, width: header.length });
  const selections = positions.map((position, c) => selectColumn(position, columns[position], takesFloats[c]));
  // A decimal comma, which an update inherits from the files that were loaded, applies only to text columns.
  const origins = positions.map((at) => ({ ...typedOrigin(name, columns[at].category === "S" ? format : {}), header }));
  const aliases = columns.map((_, position) => `c${position}`).join(", ");
  if (wanted.isNumbered) await transaction.query(ONE_ORDER);
  // A materialized query has one plan, whichever of its columns are read.
  const whole = `(WITH whole (${aliases}) AS MATERIALIZED (SELECT * FROM ${from} AS source) SELECT * FROM whole)`;
  const rows = wanted.isNumbered && isComputed ? whole : from;
  const select = `SELECT ${selections.map(({ sql }) => sql).join(", ")} FROM ${rows} AS source (${aliases})`;
  const pieces = transaction.copy(`COPY (${select}) TO STDOUT (FORMAT binary)`);
  let first = 0;
  for await (const spans of decodeBinaryCopy(pieces, positions.length, chunk)) {
    const decoded = selections.map(({ decode }, c) => decode?.(spans[c]) ?? spans[c]);
    yield decoded.map((column, c) => new CellChunk(column, origins[c], header[positions[c]], first));
    first += spans[0].starts.length;
  }
}

function remedyFor(code: string | undefined, { query }: PostgresSource): string {
  if (code === "42501") return "Grant the role SELECT on what it reads, or connect as another.";
  return query === undefined
    ? 'Check "table", which is a name such as users or shop.users.'
    : 'Correct "query", which must be one SELECT that changes nothing.';
}

function toSourceError(error: unknown, address: DatabaseAddress, source: PostgresSource, name: string): unknown {
  const { severity, code, message, hint } = error as DatabaseError;
  if (severity === undefined || isTransient(error)) return toStoreError(address, error, isTransient);
  const problem = `${name} cannot be read: ${message}. ${limitRemedy(error) ?? hint ?? remedyFor(code, source)}`;
  const failure = serverError("INVALID_DATA", address, problem);
  return isConflict(error) ? new SnapshotLostError(failure.message) : failure;
}

/** Finds the columns of a table or query, which is not run until it is read. */
export async function openPostgres(
  source: PostgresSource,
  name: string,
  session: LoadSession,
): Promise<{ header: string[]; table?: string; read(wanted: ColumnRequest): CellChunkStream }> {
  const address = sourceAddress(source, name, session.notes);
  const transaction = session.transaction(address);
  const fail = (error: unknown): never => {
    session.options.signal?.throwIfAborted();
    throw toSourceError(error, address, source, name);
  };
  const relation = await describeRelation(transaction, source, name).catch(fail);
  return {
    header: relation.columns.map((column) => column.name),
    table: relation.table,
    async *read(wanted) {
      try {
        yield* readRelation(transaction, relation, name, wanted);
      } catch (error) {
        fail(error);
      }
    },
  };
}
