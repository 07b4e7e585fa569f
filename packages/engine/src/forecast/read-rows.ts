import { type Id, type RelationalTable, type SourceStep, type TableRef, tableSchema } from "@hopgraph/gsl";
import { type Column, HEAP, MASKED } from "../columns/column.ts";
import { arange } from "../columns/offsets.ts";
import { idText } from "../columns/text-column.ts";
import { Rng } from "../random/rng.ts";
import { openReader } from "../stores/open-reader.ts";
import type { GraphReader, GraphStore } from "../stores/store.ts";
import { VertexIdLookup } from "../tables/vertex-ids.ts";
import { columnAssembler, numberAssembler, storedColumn } from "./table-columns.ts";
import type { TableColumn, TableRows } from "./table-rows.ts";

/** Rows that are asked of a store at a time, which bounds the copies that exist beside the result. */
const PIECE = 2 ** 16;

/** The vertices or edges of a type that have not been removed, and a reader of them. */
interface Members {
  readonly index: Int32Array;
  readonly reader: GraphReader;
}

/** The vertices of a type as the rows of a table. */
export interface VertexRows extends Members, Pick<TableRows, "rowOf"> {
  /** Integers past 2^53 are decimal text. */
  readonly ids: readonly Id[];
  /** The row of each vertex index. */
  readonly rows: Int32Array;
}

async function membersOf(store: GraphStore, { of, type }: TableRef): Promise<Members> {
  const order = { batch: PIECE, order: "stored", alias: "rows" } as const;
  const { from, to } = store.schema.edges[type] ?? {};
  const source: SourceStep =
    of === "nodes"
      ? { kind: "V", type, ...order }
      : { kind: "E", route: { edge: type, direction: "out", from, to }, ...order };
  const { count, index = arange(count) } = await store.seeds(source, new Rng(0));
  return { index, reader: await openReader(await store.snapshot({ steps: [source] }, count), HEAP) };
}

function idsIn(column: Column, count: number): Id[] {
  const ids: Id[] = [];
  for (let row = 0; row < count; row++) {
    const number = column.layout === "dense" ? Number(column.values[row]) : Number.NaN;
    ids.push(Number.isSafeInteger(number) ? number : idText(column, row));
  }
  return ids;
}

export async function readVertices(store: GraphStore, type: string): Promise<VertexRows> {
  const { index, reader } = await membersOf(store, { of: "nodes", type });
  const column = await reader.ids(type, index, HEAP);
  const ids = idsIn(column, index.length);
  const rows = new Int32Array(reader.extent(type)).fill(MASKED);
  for (let row = 0; row < index.length; row++) rows[index[row]] = row;
  const lookup = new VertexIdLookup(column);
  const rowOf = (id: Id): number =>
    typeof id === "number" && !Number.isInteger(id) ? MASKED : lookup.locate(id, ids.length);
  return { index, reader, ids, rows, rowOf };
}

/** Calls `visit` with the two ends of each edge, as vertex indices, oldest first. */
async function eachEdge(
  { index, reader }: Members,
  edge: string,
  visit: (at: number, src: number, dst: number) => void,
): Promise<void> {
  for (let first = 0; first < index.length; first += PIECE) {
    const { src, dst } = await reader.ends(edge, index.subarray(first, first + PIECE), HEAP);
    for (let i = 0; i < src.length; i++) visit(first + i, src[i], dst[i]);
  }
}

/** The codes of a key are the rows of the table that it names. */
async function readKeys(
  store: GraphStore,
  table: RelationalTable,
  members: Members,
  verticesOf: (type: string) => Promise<VertexRows>,
): Promise<[string, TableColumn][]> {
  const parents = await Promise.all(table.keys.map(({ route }) => verticesOf(route.from)));
  const codes = table.keys.map(() => new Int32Array(members.index.length).fill(MASKED));
  if (table.of === "edges")
    await eachEdge(members, table.type, (row, src, dst) => {
      codes[0][row] = parents[0].rows[src];
      codes[1][row] = parents[1].rows[dst];
    });
  else
    for (const [at, { route }] of table.keys.entries()) {
      const { rows } = await verticesOf(table.type);
      const isSrc = route.direction === "in";
      // Of several edges that updates have given one row, the newest stays.
      await eachEdge(await membersOf(store, { of: "edges", type: route.edge }), route.edge, (_, src, dst) => {
        codes[at][rows[isSrc ? src : dst]] = parents[at].rows[isSrc ? dst : src];
      });
    }
  return table.keys.map(({ name }, at) => [name, { kind: "category", codes: codes[at], names: parents[at].ids }]);
}

/** Reads a whole table from any store. */
export async function readRows(
  store: GraphStore,
  table: RelationalTable,
  verticesOf: (type: string) => Promise<VertexRows>,
): Promise<TableRows> {
  const vertices = table.of === "nodes" ? await verticesOf(table.type) : undefined;
  const members = vertices ?? (await membersOf(store, table));
  const { index, reader } = members;
  const count = index.length;
  const select = table.columns.flatMap(({ field }) => (field.isAttr ? field.name : []));
  const assemblers = table.columns.map((column) => columnAssembler(column, tableSchema(store.schema, table), count));
  const times = table.time === undefined ? undefined : numberAssembler(new Float64Array(count));
  for (let first = 0; first < count; first += PIECE) {
    const piece = await reader.rows(table, index.subarray(first, first + PIECE), select, HEAP);
    times?.add(piece.time as Column, first);
    for (const [at, { field }] of table.columns.entries()) assemblers[at].add(storedColumn(piece, field), first);
  }
  const columns = new Map([
    ...table.columns.map(({ name }, at) => [name, assemblers[at].finish()] as const),
    ...(await readKeys(store, table, members, verticesOf)),
  ]);
  return { count, ids: vertices?.ids, times: times?.finish(), columns, rowOf: vertices?.rowOf ?? (() => MASKED) };
}
