import type { DatabaseError } from "pg";
import type { DatabaseAddress } from "../../../connections/address.ts";
import { serverError, toStoreError } from "../../../connections/failures.ts";
import { isConflict, isTransient, limitRemedy } from "../../../connections/postgres/errors.ts";
import { CellChunk, type CellChunkStream, LIST_ITEM_MARK } from "../../cells/cells.ts";
import type { CellSpans } from "../../cells/spans.ts";
import type { PostgresSource } from "../../options.ts";
import { ONE_SELECT } from "../database-file.ts";
import type { LoadSession } from "../load-session.ts";
import { SnapshotLostError } from "../snapshot-lost.ts";
import { type ColumnRequest, columnPositions, type OpenedSqlTable } from "../source-columns.ts";
import { ROWS_PER_CHUNK, typedOrigin } from "../typed-values.ts";
import { decodeBinaryCopy, floatArrays } from "./binary-copy.ts";
import { describeRelation, type SqlColumn, type SqlRelation } from "./relation.ts";
import { type PostgresPlace, sourceAddress } from "./source-address.ts";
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

function remedyFor(code: string | undefined, { table, query }: PostgresPlace): string {
  if (code === "42501") return "Grant the role SELECT on what it reads, or connect as another.";
  if (query !== undefined) return ONE_SELECT;
  return table === undefined ? "" : 'Check "table", which is a name such as users or shop.users.';
}

function toSourceError(error: unknown, address: DatabaseAddress, source: PostgresPlace, name: string): unknown {
  const { severity, code, message, hint } = error as DatabaseError;
  if (severity === undefined || isTransient(error)) return toStoreError(address, error, isTransient);
  const problem = `${name} cannot be read: ${message}. ${limitRemedy(error) ?? hint ?? remedyFor(code, source)}`;
  const failure = serverError("INVALID_DATA", address, problem);
  return isConflict(error) ? new SnapshotLostError(failure.message) : failure;
}

/** Runs `work` in the session's transaction for `place`. `fail` turns the server's errors into ours, as is done for its own. */
export async function withPostgres<T>(
  place: PostgresPlace,
  name: string,
  session: LoadSession,
  work: (transaction: ReadOnlyTransaction, fail: (error: unknown) => never) => Promise<T>,
): Promise<T> {
  const address = sourceAddress(place, name, session.notes);
  const fail = (error: unknown): never => {
    session.options.signal?.throwIfAborted();
    throw toSourceError(error, address, place, name);
  };
  return work(session.transaction(address), fail).catch(fail);
}

/** Finds the columns of a table or query, which is not run until it is read. */
export function openPostgres(source: PostgresSource, name: string, session: LoadSession): Promise<OpenedSqlTable> {
  return withPostgres(source, name, session, async (transaction, fail) => {
    const relation = await describeRelation(transaction, source, name);
    async function* read(wanted: ColumnRequest): CellChunkStream {
      try {
        yield* readRelation(transaction, relation, name, wanted);
      } catch (error) {
        fail(error);
      }
    }
    return { header: relation.columns.map((column) => column.name), table: relation.table, read };
  });
}
