import { withSchema } from "../tables/describe.ts";
import type { GraphTables } from "../tables/tables.ts";
import { throwWithLocation } from "./cells/cells.ts";
import type { GraphSpec, NodeSpec } from "./check-manifest.ts";
import { TextIdsFoundError, VertexIdResolver } from "./fields/ids.ts";
import { type EndpointVertices, loadEdges } from "./load-edges.ts";
import { loadNodes } from "./load-nodes.ts";
import type { LoadOptions } from "./options.ts";
import type { GraphReadSettings } from "./read-settings.ts";
import { LoadSession } from "./sources/load-session.ts";
import { describeSource } from "./sources/open-source.ts";
import type { LoadSummary } from "./summary.ts";
import { timeScaleNotes } from "./table-times.ts";

const FROM_EDGES: NodeSpec = { id: 0, format: {}, attrs: {} };

interface LoadedGraph {
  readonly tables: GraphTables;
  readonly readings: GraphReadSettings;
  readonly summary: LoadSummary;
}

/** Reads every table of a graph. Relative paths start from `folder`. */
export async function loadGraph(spec: GraphSpec, folder: string, options: LoadOptions): Promise<LoadedGraph> {
  using session = new LoadSession(folder, options);
  return await loadInSession(spec, session).catch(throwWithLocation);
}

/** As `loadGraph`, but throws `InvalidCellError` unconverted, for a caller that can recover from it. */
export async function loadInSession(spec: GraphSpec, session: LoadSession): Promise<LoadedGraph> {
  // Ids are read as integers until one is not. That is nearly always the first, so starting again costs little.
  const textTypes = new Set<string>();
  for (;;) {
    try {
      return await loadTables(spec, textTypes, session);
    } catch (error) {
      if (!(error instanceof TextIdsFoundError)) throw error;
      textTypes.add(error.type);
      if (error.suspectCell) session.notes.add((await error.suspectCell.withLocation()).message);
    }
  }
}

async function loadTables(spec: GraphSpec, textTypes: ReadonlySet<string>, session: LoadSession): Promise<LoadedGraph> {
  const nodeSpecs = new Map(Object.entries(spec.nodes));
  for (const type of Object.values(spec.edges).flatMap(({ from, to }) => [from, to])) {
    if (!nodeSpecs.has(type)) nodeSpecs.set(type, FROM_EDGES);
  }

  const ends = new Map<string, EndpointVertices>();
  const pending = [];
  for (const [type, node] of nodeSpecs) {
    const idType = node.idType ?? (textTypes.has(type) ? "text" : "int");
    const ids = new VertexIdResolver(type, idType, node.idType !== undefined, session.notes);
    ends.set(type, { ids, table: node.source && describeSource(node.source, type) });
    pending.push({ type, finish: await loadNodes(node, ids, session) });
  }
  const edges = [];
  for (const [type, edge] of Object.entries(spec.edges)) {
    const vertexTypes = [edge.from, edge.to].map((name) => ends.get(name) as EndpointVertices);
    edges.push({ type, ...(await loadEdges(type, edge, vertexTypes, session)) });
  }
  const nodes = pending.map(({ type, finish }) => ({ type, ...finish() }));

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
