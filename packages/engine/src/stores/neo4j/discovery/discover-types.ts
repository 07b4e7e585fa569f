import type { TableRef } from "@hopgraph/gsl";
import { type CatalogData, type CatalogTable, endsOf } from "../../external/catalog.ts";
import { everyRow } from "../cypher.ts";
import { freeName, type Neo4jLayout, type TableMapping } from "../layout.ts";
import { extentAfter, MARKER } from "../marker.ts";
import type { Neo4jSession } from "../neo4j-session.ts";

/** The vertex type of the nodes that have no label. */
const UNLABELLED = "Unlabelled";

/** A type as an import left it. */
export interface ImportedType {
  readonly entry: CatalogTable;
  readonly source: TableMapping;
}

/** A vertex or edge type, before its properties are known. */
export interface DiscoveredType extends TableRef, Pick<TableMapping, "name" | "isShared"> {
  readonly count: number;
  readonly extent: number;
  readonly ends?: readonly [from: DiscoveredType, to: DiscoveredType];
  readonly saved?: ImportedType;
}

/** The imports whose mappings hold, and which labels and relationship types are wanted. */
export interface DiscoveryScope {
  readonly imports: readonly CatalogData<Neo4jLayout>[];
  has(of: TableRef["of"], name: string | undefined): boolean;
}

/** Matches each row that was counted as `x`, and ends in a WHERE. */
export const rowsOf = (found: DiscoveredType): string => `${everyRow(found, found.ends)} AND id(x) < $extent`;

type NodeLabel = string | undefined;

/** Sums the server's rows, which are by whole sets of labels, for each key. Keys come out sorted, so that openings agree. */
class CountsByKey<Key> {
  readonly #sums = new Map<string, { readonly key: Key; count: number; greatest: number }>();

  add(key: Key, count = 0, greatest = -1): void {
    const sum = this.#sums.get(JSON.stringify(key)) ?? { key, count: 0, greatest };
    this.#sums.set(JSON.stringify(key), { key, count: sum.count + count, greatest: Math.max(sum.greatest, greatest) });
  }

  get sorted(): { readonly key: Key; count: number; greatest: number }[] {
    return [...this.#sums].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, sum]) => sum);
  }
}

const labelsOrNone = (labels: readonly string[]): readonly NodeLabel[] => (labels.length > 0 ? labels : [undefined]);

const importedTypes = ({ imports }: DiscoveryScope, of: TableRef["of"]): ImportedType[] =>
  imports.flatMap(({ tables, own }) =>
    tables.flatMap((entry, at) => (entry.of === of ? { entry, source: own.sources[at] } : [])),
  );

async function vertexTypes(session: Neo4jSession, scope: DiscoveryScope): Promise<DiscoveredType[]> {
  const saved = importedTypes(scope, "nodes");
  const tally = new CountsByKey<[NodeLabel]>();
  for (const { source } of saved) tally.add([source.name]);
  const text = `MATCH (x) WHERE NOT x:${MARKER}
WITH labels(x) AS labels, count(*) AS count, max(id(x)) AS greatest RETURN [labels, count, greatest]`;
  for (const [labels, count, greatest] of await session.scan<[string[], number, number]>({ text }))
    for (const label of labelsOrNone(labels)) if (scope.has("nodes", label)) tally.add([label], count, greatest);
  const taken = new Set(tally.sorted.flatMap(({ key: [name] }) => name ?? []));
  return tally.sorted.map(({ key: [name], count, greatest }) => {
    const type = name ?? freeName(UNLABELLED, taken);
    const extent = extentAfter(session.address, greatest, type);
    return { of: "nodes", type, name, count, extent, saved: saved.find(({ source }) => source.name === name) };
  });
}

async function edgeTypes(
  session: Neo4jSession,
  scope: DiscoveryScope,
  nodes: readonly DiscoveredType[],
): Promise<DiscoveredType[]> {
  const saved = importedTypes(scope, "edges");
  const byLabel = new Map(nodes.map((found) => [found.name, found]));
  const tally = new CountsByKey<[string, NodeLabel, NodeLabel]>();
  const totals = new Map<string, number>();
  for (const { entry } of saved) tally.add([entry.type, endsOf(entry).from, endsOf(entry).to]);
  const text = `MATCH (a)-[x]->(b)
WITH type(x) AS type, labels(a) AS from, labels(b) AS to, count(*) AS count, max(id(x)) AS greatest
RETURN [type, from, to, count, greatest]`;
  const rows = await session.scan<[string, string[], string[], number, number]>({ text });
  for (const [name, from, to, count, greatest] of rows) {
    if (!scope.has("edges", name)) continue;
    totals.set(name, (totals.get(name) ?? 0) + count);
    for (const a of labelsOrNone(from))
      for (const b of labelsOrNone(to)) if (byLabel.has(a) && byLabel.has(b)) tally.add([name, a, b], count, greatest);
  }
  const pairs = tally.sorted;
  const taken = new Set(pairs.map(({ key: [name] }) => name));
  return pairs.map(({ key: [name, a, b], count, greatest }): DiscoveredType => {
    const ends = [byLabel.get(a), byLabel.get(b)] as [DiscoveredType, DiscoveredType];
    const own = saved.find(({ entry }) => entry.type === name && endsOf(entry).from === a && endsOf(entry).to === b);
    const isPlain = own || pairs.filter(({ key }) => key[0] === name).length === 1;
    const type = isPlain ? name : freeName(`${ends[0].type}_${name}_${ends[1].type}`, taken);
    const extent = extentAfter(session.address, greatest, type);
    const isShared = count < (totals.get(name) ?? 0);
    return { of: "edges", type, name, count, extent, ends, isShared, saved: own };
  });
}

/** A vertex type for each label, and an edge type for each relationship type and pair of labels that it joins. */
export async function discoverTypes(session: Neo4jSession, scope: DiscoveryScope): Promise<DiscoveredType[]> {
  const nodes = await vertexTypes(session, scope);
  return [...nodes, ...(await edgeTypes(session, scope, nodes))];
}
