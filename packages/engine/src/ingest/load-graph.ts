import { ignore } from "../async/ignore.ts";
import { withSchema } from "../tables/describe.ts";
import type { ColumnarTable, GraphTables } from "../tables/tables.ts";
import { type InvalidCellError, throwWithLocation } from "./cells/cells.ts";
import type { GraphSpec, NodeSpec } from "./check-manifest.ts";
import { VertexIdResolver } from "./fields/ids.ts";
import { type EndpointVertices, loadEdges } from "./load-edges.ts";
import { loadNodes } from "./load-nodes.ts";
import type { LoadOptions } from "./options.ts";
import type { GraphReadSettings } from "./read-settings.ts";
import { LoadSession } from "./sources/load-session.ts";
import { describeSource } from "./sources/open-source.ts";
import { restartingOnLostSnapshot } from "./sources/snapshot-lost.ts";
import type { LoadSummary } from "./summary.ts";
import { timeScaleNotes } from "./table-times.ts";
import { textAttrsOf, withModelsNamed, withTextsEmbedded } from "./text/embed-tables.ts";
import { TextEncoders } from "./text/text-encoders.ts";

const FROM_EDGES: NodeSpec = { id: 0, format: {}, attrs: {} };

interface LoadedGraph {
  readonly tables: GraphTables;
  readonly readings: GraphReadSettings;
  readonly summary: LoadSummary;
}

/** Reads every table of a graph, and embeds its text. Relative paths start from `folder`. */
export async function loadGraph(
  given: GraphSpec,
  folder: string,
  options: LoadOptions,
  encoders = new TextEncoders(options.encoders),
): Promise<LoadedGraph> {
  const spec = withModelsNamed(given, folder, encoders);
  const loaded = await restartingOnLostSnapshot(async () => {
    using session = new LoadSession(folder, options);
    return await loadInSession(spec, session).catch(throwWithLocation);
  });
  return embedTexts(loaded, options, encoders).finally(() => encoders.release());
}

async function embedTexts(
  { tables, readings, summary }: LoadedGraph,
  { signal, onProgress }: LoadOptions,
  encoders: TextEncoders,
): Promise<LoadedGraph> {
  const notes = new Set(summary.notes);
  async function embedded<T extends ColumnarTable>(
    of: "nodes" | "edges",
    types: ReadonlyMap<string, T>,
  ): Promise<Map<string, T>> {
    const all = new Map(types);
    for (const [type, table] of types) {
      const { spec } = readings[of][type];
      if (textAttrsOf(spec).length > 0)
        all.set(type, await withTextsEmbedded(table, spec, encoders, { type, signal, onProgress, notes }));
    }
    return all;
  }
  const nodes = await embedded("nodes", tables.nodes);
  const edges = await embedded("edges", tables.edges);
  const described = withSchema({ ...tables, nodes, edges }, tables.schema.strategies, tables);
  return { tables: described, readings, summary: { ...summary, notes: [...notes] } };
}

/** As `loadGraph`, but leaves text as strings, and throws `InvalidCellError` unconverted, for a caller that can recover from it. */
export async function loadInSession(spec: GraphSpec, session: LoadSession): Promise<LoadedGraph> {
  const textTypes = new Set<string>();
  const suspects: InvalidCellError[] = [];
  for (;;) {
    const resolvers: VertexIdResolver[] = [];
    const loading = loadTables(spec, session, (type, node) => {
      const idType = node.id === false ? "int" : node.idType;
      const likely = textTypes.has(type) || Array.isArray(node.id) ? "text" : "int";
      const ids = new VertexIdResolver(type, idType ?? likely, idType !== undefined, session.notes);
      resolvers.push(ids);
      return ids;
    });
    await loading.catch(ignore);
    suspects.push(...resolvers.flatMap(({ suspectCell }) => suspectCell ?? []));
    if (!resolvers.some((ids) => ids.hasLostSpellings)) return withSuspectRows(await loading, suspects);
    // Neither the graph nor an error can be trusted. One more load serves all the types that turned out to be text.
    for (const { type, index } of resolvers) if (index.idType === "text") textTypes.add(type);
    session.refused?.clear();
    session.notes.clear();
    for (const { note } of suspects) session.notes.add(note);
  }
}

/** Gives the notes on these cells their rows, which cannot be looked up while cells are being parsed. */
async function withSuspectRows(graph: LoadedGraph, suspects: readonly InvalidCellError[]): Promise<LoadedGraph> {
  const located = new Map<string, string>();
  for (const cell of suspects) located.set(cell.note, (await cell.withLocation()).message);
  const notes = graph.summary.notes.map((note) => located.get(note) ?? note);
  return { ...graph, summary: { ...graph.summary, notes } };
}

async function loadTables(
  spec: GraphSpec,
  session: LoadSession,
  newResolver: (type: string, node: NodeSpec) => VertexIdResolver,
): Promise<LoadedGraph> {
  const nodeSpecs = new Map(Object.entries(spec.nodes));
  for (const type of Object.values(spec.edges).flatMap(({ from, to }) => [from, to])) {
    if (!nodeSpecs.has(type)) nodeSpecs.set(type, FROM_EDGES);
  }
  const { refused } = session;
  const finished = <T>(type: string, finish: () => T): (T & { type: string })[] =>
    (refused?.tryToFinish(finish) ?? [finish()]).map((table) => ({ type, ...table }));

  const ends = new Map<string, EndpointVertices>();
  const pending = [];
  for (const [type, node] of nodeSpecs) {
    const ids = newResolver(type, node);
    ends.set(type, { ids, table: node.source && describeSource(node.source, type) });
    pending.push({ type, finish: await loadNodes(node, ids, session) });
  }
  const edges = [];
  for (const [type, edge] of Object.entries(spec.edges)) {
    const vertexTypes = [edge.from, edge.to].map((name) => ends.get(name) as EndpointVertices);
    edges.push(...finished(type, await loadEdges(type, edge, vertexTypes, session)));
  }
  const nodes = pending.flatMap(({ type, finish }) => finished(type, finish));
  if (refused?.all.length) throw refused.all[0].error;

  const tables = {
    version: 0,
    compactedAt: 0,
    nodes: new Map(nodes.map(({ type, table }) => [type, table])),
    edges: new Map(edges.map(({ type, table }) => [type, table])),
  };
  const described = withSchema(tables, Object.keys(session.options.strategies ?? {}));
  const readings = {
    nodes: Object.fromEntries(nodes.map(({ type, readSettings }) => [type, readSettings])),
    edges: Object.fromEntries(edges.map(({ type, readSettings }) => [type, readSettings])),
  };
  for (const note of timeScaleNotes(described.schema, readings)) session.notes.add(note);
  return {
    tables: described,
    readings,
    summary: {
      edges: Object.fromEntries(edges.map(({ type, summary }) => [type, summary])),
      notes: [...session.notes],
    },
  };
}
