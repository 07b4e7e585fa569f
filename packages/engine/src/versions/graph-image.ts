import type { PausableWork } from "../async/time-slicer.ts";
import { type Column, copyOf, type ListColumn, SHARED } from "../columns/column.ts";
import type { Csr } from "../columns/csr.ts";
import { GrowableArray } from "../columns/growable.ts";
import { encodeTexts, idText } from "../columns/text-column.ts";
import { Vocabulary } from "../columns/vocabulary.ts";
import type { GraphDiskImage, TableDiskImage } from "../format/disk-image.ts";
import { buildIdHashTable } from "../format/id-hash-table.ts";
import { DerivedIndexes } from "../indexes/derived-indexes.ts";
import { csrIndex, storedRoutes } from "../indexes/recipes.ts";
import type { GraphReadSettings, TableReadSettings } from "../ingest/read-settings.ts";
import { localityOf } from "../reorder/locality.ts";
import { withSchema } from "../tables/describe.ts";
import type { ColumnarTable, EdgeTable, NodeTable, TableContents } from "../tables/tables.ts";
import { columnValues, newEdgeTable, newNodeTable, plainColumn } from "../tables/tables.ts";
import { IdempotencyKeys } from "./idempotency-keys.ts";
import { VersionStamps } from "./stamps.ts";
import { needsLaterFormat, type TableStatistics, tableStatistics } from "./table-statistics.ts";
import type { GraphState } from "./versioned-graph.ts";

type StoredTypeDescription = Pick<ColumnarTable, "attrs"> & {
  readonly reading: TableReadSettings;
  readonly facts: TableStatistics;
};

export interface StoredGraphDescription {
  readonly nodes: Readonly<Record<string, StoredTypeDescription>>;
  readonly edges: Readonly<Record<string, StoredTypeDescription & Pick<EdgeTable, "from" | "to" | "directed">>>;
}

/** How a folder's adjacency lists fall into the pages that are read from disk. */
const LAYOUT = { blockBytes: 4096, vertexBytes: 0, entryBytes: 4 };

/** Cached by id column, so that the file of a type whose vertices have not changed is not written again. */
const idTables = new WeakMap<Column, TableDiskImage>();

/** A table that has no coded column. */
function plainImage(name: string[], count: number, columns: Record<string, Column>): TableDiskImage {
  return { name, count, columns: new Map(Object.entries(columns)), vocabularies: new Map() };
}

function* idsImage(type: string, ids: Column): PausableWork<TableDiskImage> {
  if (!idTables.has(ids)) {
    const slots = yield* buildIdHashTable(ids);
    idTables.set(ids, plainImage(["ids", type], slots.length, { vertex: plainColumn(slots) }));
  }
  return idTables.get(ids) as TableDiskImage;
}

function tableImage(name: string[], table: NodeTable | EdgeTable): TableDiskImage {
  const columns = new Map(table.columns);
  if ("lostEdgeAt" in table && table.lostEdgeAt) columns.set("cut", plainColumn(table.lostEdgeAt));
  const vocabularies = [...table.vocabularies].map(([key, { values }]) => [key, values as string[]] as const);
  return { name, count: table.count, columns, vocabularies: new Map(vocabularies) };
}

function adjacencyImage(name: string[], { offsets, targets, edges, selfLoops }: Csr): TableDiskImage {
  const list = (values: Int32Array): Column => ({ layout: "list", offsets, values });
  const loops = selfLoops && { loops: plainColumn(selfLoops) };
  return plainImage(name, offsets.length - 1, { targets: list(targets), edges: list(edges), ...loops });
}

function* keysImage({ all }: IdempotencyKeys, last: number): PausableWork<TableDiskImage> {
  const keys: string[] = [];
  const digests: string[] = [];
  const versions = new GrowableArray<Float64Array>(Float64Array);
  for (const [key, { version, digest }] of all) {
    if (version > last) break;
    versions.push(version);
    keys.push(key);
    digests.push(digest);
    yield;
  }
  const texts = { key: yield* encodeTexts(keys), digest: yield* encodeTexts(digests) };
  return plainImage(["keys"], keys.length, { ...texts, version: plainColumn(versions.share()) });
}

/** What a folder holds of a graph that has just been loaded or compacted. Its CSRs are stored too, so that opening builds none. */
export function* toDiskImage({ derived, readings, keys, stamps }: GraphState): PausableWork<GraphDiskImage> {
  const { version, nodes, edges } = derived.tables;
  const tables = [...nodes].map(([type, table]) => tableImage(["nodes", type], table));
  for (const [type, { columns }] of nodes) tables.push(yield* idsImage(type, columns.get("id") as Column));
  for (const [type, table] of edges) {
    tables.push(tableImage(["edges", type], table));
    for (const route of storedRoutes(derived, type))
      tables.push(adjacencyImage(["adjacency", type, route.direction], yield* derived.prepare(csrIndex(route))));
  }
  const known = copyOf(stamps.upTo(version), SHARED);
  tables.push(yield* keysImage(keys, version), plainImage(["stamps"], known.length, { stamp: plainColumn(known) }));
  const locality = yield* localityOf(derived, LAYOUT);
  const nodeTypes = new Map<string, StoredTypeDescription>();
  const edgeTypes = new Map<string, StoredGraphDescription["edges"][string]>();
  for (const [type, table] of nodes)
    nodeTypes.set(type, { attrs: table.attrs, reading: readings.nodes[type], facts: yield* tableStatistics(table) });
  for (const [type, table] of edges) {
    const { from, to, directed, attrs } = table;
    const facts = { ...(yield* tableStatistics(table)), locality: locality.get(type) };
    edgeTypes.set(type, { from, to, directed, attrs, reading: readings.edges[type], facts });
  }
  const description = { nodes: Object.fromEntries(nodeTypes), edges: Object.fromEntries(edgeTypes) };
  const isFormat3 = [...nodeTypes.values(), ...edgeTypes.values()].some(needsLaterFormat);
  return { version, description, tables, ...(isFormat3 && { formatVersion: 3 }) };
}

/** The graph in an image. `modules` are its custom strategies, which are code and so are never stored. */
export function fromDiskImage(graph: GraphDiskImage, modules: ReadonlyMap<string, string>): GraphState {
  const { version, description, tables } = graph;
  const byName = new Map(tables.map((table) => [JSON.stringify(table.name), table]));
  const named = (...name: string[]): TableDiskImage => byName.get(JSON.stringify(name)) as TableDiskImage;
  const dataOf = ({ columns, vocabularies }: TableDiskImage): TableContents => ({
    columns: new Map([...columns].filter(([key]) => key !== "cut")),
    vocabularies: new Map([...vocabularies].map(([key, values]) => [key, Vocabulary.of(values)])),
  });
  const types = description as StoredGraphDescription;
  const nodes = new Map<string, NodeTable>();
  const edges = new Map<string, EdgeTable>();
  for (const [type, { attrs, facts }] of Object.entries(types.nodes)) {
    const image = named("nodes", type);
    nodes.set(
      type,
      newNodeTable({ ...dataOf(image), attrs, targets: facts?.targets, lostEdgeAt: columnValues(image, "cut") }),
    );
    idTables.set(image.columns.get("id") as Column, named("ids", type));
  }
  for (const [type, kind] of Object.entries(types.edges))
    edges.set(type, newEdgeTable({ ...kind, targets: kind.facts?.targets, ...dataOf(named("edges", type)) }));
  const loaded = withSchema({ version, compactedAt: version, nodes, edges }, [...modules.keys()]);
  const derived = new DerivedIndexes(loaded, modules);
  for (const route of [...edges.keys()].flatMap((type) => storedRoutes(derived, type))) {
    const table = named("adjacency", route.edge, route.direction);
    const { offsets, values } = table.columns.get("targets") as ListColumn;
    const rows = columnValues(table, "edges") as Int32Array;
    const selfLoops = columnValues<Int32Array>(table, "loops");
    derived.set(csrIndex(route), { offsets, targets: values as Int32Array, edges: rows, selfLoops });
  }

  const keys = new IdempotencyKeys();
  const stored = named("keys");
  const text = (name: string, row: number): string => idText(stored.columns.get(name) as Column, row);
  for (const [row, applied] of (columnValues(stored, "version") as Float64Array).entries())
    keys.add({ key: text("key", row), digest: text("digest", row) }, applied);
  const readingsOf = (of: keyof StoredGraphDescription): GraphReadSettings["nodes"] =>
    Object.fromEntries(Object.entries(types[of]).map(([type, { reading }]) => [type, reading]));
  const known = columnValues(named("stamps"), "stamp") as Int32Array;
  const stamps = new VersionStamps(version - known.length + 1, known);
  return { derived, keys, stamps, readings: { nodes: readingsOf("nodes"), edges: readingsOf("edges") } };
}
