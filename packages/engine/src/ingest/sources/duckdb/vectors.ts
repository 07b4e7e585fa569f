import type { DuckDBConnection } from "@duckdb/node-api";
import type { Vector } from "@duckdb/node-bindings";
import type { CellSpans } from "../../cells/spans.ts";
import { duckDbBindings } from "./instance.ts";

/** DuckDB's `string_t`: a length, then the text itself if it has at most 12 bytes, else a pointer in the last 8. */
const ENTRY = 16;
const INLINE = 12;
/** Texts this close together are fetched in one call. It is less than a page, so the gap is always readable. */
const MAX_GAP = 64;

/** The cells of a VARCHAR vector, read from DuckDB's own layout so that none becomes a string. Null is empty. */
export function varcharSpans(vector: Vector, count: number): CellSpans {
  const duckdb = duckDbBindings();
  const entries = new Uint8Array(duckdb.vector_get_data(vector, count * ENTRY));
  const validity: Uint8Array | null = duckdb.vector_get_validity(vector, Math.ceil(count / 64) * 8);
  const words = new Uint32Array(entries.buffer);
  const starts = new Int32Array(count);
  const ends = new Int32Array(count);
  const runs: { entry: number; address: number; at: number; length: number }[] = [];
  for (let i = 0; i < count; i++) {
    if (validity && ((validity[i >> 3] >> (i & 7)) & 1) === 0) continue;
    const length = words[4 * i];
    starts[i] = ENTRY * i + 4;
    if (length > INLINE) {
      const address = words[4 * i + 3] * 2 ** 32 + words[4 * i + 2];
      let run = runs.at(-1);
      if (!run || address < run.address || address > run.address + run.length + MAX_GAP) {
        run = { entry: i, address, at: run ? run.at + run.length : entries.length, length: 0 };
        runs.push(run);
      }
      run.length = Math.max(run.length, address + length - run.address);
      starts[i] = run.at + address - run.address;
    }
    ends[i] = starts[i] + length;
  }
  const last = runs.at(-1);
  if (!last) return { bytes: entries, starts, ends };
  const bytes = new Uint8Array(last.at + last.length);
  bytes.set(entries);
  for (const { entry, at, length } of runs)
    bytes.set(duckdb.get_data_from_pointer(entries.buffer, ENTRY * entry + 8, length), at);
  return { bytes, starts, ends };
}

/** DuckDB could not run a query to its end. */
export class DuckDbError extends Error {}

/** Streams a query's vectors, which are valid until the next are asked for. Users' text goes in `parameters` only. */
export async function* streamOn(
  connection: DuckDBConnection,
  sql: string,
  parameters: readonly string[],
  midwayFailure = "it is damaged part of the way through",
): AsyncGenerator<{ count: number; vectors: Vector[] }> {
  const duckdb = duckDbBindings();
  const failure = (cause: Error): never => {
    throw new DuckDbError(cause.message, { cause });
  };
  let next: Promise<unknown> = Promise.resolve();
  try {
    const result = await connection.stream(sql, [...parameters]).catch(failure);
    // The next chunk is fetched while this one is read.
    let nextChunk = result.fetchChunk();
    for (;;) {
      const chunk = await nextChunk.catch(failure);
      if (!chunk || chunk.rowCount === 0) break;
      nextChunk = result.fetchChunk();
      next = nextChunk.catch(() => undefined);
      const vectors = Array.from({ length: chunk.columnCount }, (_, i) => duckdb.data_chunk_get_vector(chunk.chunk, i));
      yield { count: chunk.rowCount, vectors };
      // Frees its text now; the garbage collector does not know how large it is.
      chunk.reset();
    }
    // A stream that fails midway ends like a complete one, and only the return type tells them apart.
    if (result.returnType === duckdb.ResultType.INVALID) throw new DuckDbError(midwayFailure);
  } finally {
    await next;
  }
}

/** As `streamOn`, on a connection of its own to the session's DuckDB. */
export async function* streamVectors(
  session: { connect(): Promise<DuckDBConnection> },
  sql: string,
  parameters: readonly string[],
): ReturnType<typeof streamOn> {
  const connection = await session.connect();
  try {
    yield* streamOn(connection, sql, parameters);
  } finally {
    connection.closeSync();
  }
}

/** Escapes a path so that DuckDB does not treat it as a glob. */
export const literalPath = (path: string): string => path.replace(/[*?[]/g, "[$&]");
