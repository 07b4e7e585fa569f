import { readSync } from "node:fs";
import { open, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { deserialize, serialize } from "node:v8";
import type * as Api from "@duckdb/node-api";
import type { Vector } from "@duckdb/node-bindings";
import { hasNumbers } from "../batch/arrow-data.ts";
import { duckDbApi, duckDbBindings } from "../ingest/sources/duckdb/instance.ts";
import { LoadSession } from "../ingest/sources/load-session.ts";
import type { OutputBlock, OutputColumn, OutputValues, TableWriter } from "./columns.ts";

/** DuckDB holds a row group in memory, so wide rows get shorter groups than its default. */
const GROUP_ROWS = 122_880;
const GROUP_BYTES = 2 ** 24;

function setNumbers(vector: Vector, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
  duckDbBindings().copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

/** DuckDB's mask of valid rows has the layout of Arrow's. */
function setNulls(vector: Vector, values: Float64Array): void {
  const { nullBitmap } = hasNumbers(values);
  if (!nullBitmap) return;
  duckDbBindings().vector_ensure_validity_writable(vector);
  duckDbBindings().copy_data_to_vector_validity(vector, 0, nullBitmap.buffer as ArrayBuffer, 0, nullBitmap.byteLength);
}

function setTexts(vector: Vector, texts: readonly string[]): void {
  const duckdb = duckDbBindings();
  for (const [i, text] of texts.entries()) duckdb.vector_assign_string_element_len(vector, i, Buffer.from(text));
}

/** Lays out lists of these lengths, and returns the vector that their items go in. */
function setLists(vector: Vector, lengths: readonly number[]): Vector {
  const duckdb = duckDbBindings();
  // Each entry is a 64-bit offset and a 64-bit length.
  const entries = new Uint32Array(4 * lengths.length);
  let total = 0;
  for (const [row, length] of lengths.entries()) {
    entries[4 * row] = total;
    entries[4 * row + 2] = length;
    total += length;
  }
  setNumbers(vector, entries);
  duckdb.list_vector_reserve(vector, total);
  duckdb.list_vector_set_size(vector, total);
  return duckdb.list_vector_get_child(vector);
}

function fill(vector: Vector, column: OutputValues, rows: number): void {
  if (column.type === "text") setTexts(vector, column.values);
  else if (column.type === "texts") {
    const lengths = column.values.map(({ length }) => length);
    setTexts(setLists(vector, lengths), column.values.flat());
  } else if (column.type === "vector") setNumbers(setLists(vector, Array(rows).fill(column.size)), column.values);
  else setNumbers(vector, column.values);
  if (column.type === "double") setNulls(vector, column.values);
}

/** The table function `pieces()`. It declares the columns' names itself, so none enters the SQL. */
function tableFunction(columns: readonly OutputColumn[], next: () => OutputBlock | undefined): Api.DuckDBTableFunction {
  const { BIGINT, DOUBLE, DuckDBTableFunction, FLOAT, LIST, VARCHAR } = duckDbApi();
  const types = { int: BIGINT, text: VARCHAR, float: FLOAT, double: DOUBLE, vector: LIST(FLOAT), texts: LIST(VARCHAR) };
  return DuckDBTableFunction.create({
    name: "pieces",
    bindFunction(info) {
      for (const { name, type } of columns) info.addResultColumn(name, types[type]);
    },
    initFunction: (info) => info.setMaxThreads(1),
    mainFunction(_, output) {
      const { rows, columns } = next() ?? { rows: 0, columns: [] };
      output.rowCount = rows;
      for (const [c, column] of columns.entries())
        fill(duckDbBindings().data_chunk_get_vector(output.chunk, c), column, rows);
    },
  });
}

/** DuckDB pulls rows through a callback that cannot wait for them, so they are first spooled to disk. */
export const writeParquet: TableWriter = async (path, columns, rowBlocks) => {
  const spoolPath = `${path}.rows`;
  await using spool = await open(spoolPath, "wx+", 0o600);
  // Once unlinked, the file disappears when it is closed, even if the process dies.
  await rm(spoolPath);
  const starts = [0];
  let rows = 0;
  let bytes = 0;
  for await (const rowBlock of rowBlocks) {
    const block = serialize(rowBlock);
    await spool.appendFile(block);
    rows += rowBlock.rows;
    bytes += block.length;
    starts.push(bytes);
  }

  let taken = 0;
  function next(): OutputBlock | undefined {
    if (taken === starts.length - 1) return undefined;
    const start = starts[taken++];
    const block = Buffer.allocUnsafeSlow(starts[taken] - start);
    if (readSync(spool.fd, block, 0, block.length, start) < block.length)
      throw new Error("the spooled rows are cut short");
    return deserialize(block);
  }

  const groupRows = rows === 0 ? GROUP_ROWS : Math.min(GROUP_ROWS, Math.ceil((GROUP_BYTES * rows) / bytes));
  using session = new LoadSession(dirname(path), {});
  const connection = await session.connect();
  const source = tableFunction(columns, next);
  try {
    connection.registerTableFunction(source);
    const options = `FORMAT parquet, USE_TMP_FILE false, ROW_GROUP_SIZE ${groupRows}`;
    await connection.run(`COPY (FROM pieces()) TO $1 (${options})`, [path]);
  } finally {
    connection.closeSync();
    source.destroySync();
  }
};
