import { show } from "@hopgraph/gsl";
import { graphName, parameterOf } from "../../connections/address.ts";
import { parseCatalog } from "../databases/stored-catalog.ts";
import { OLDEST_RELEASE, tooOldError } from "./client.ts";
import { discover } from "./discovery/discover.ts";
import type { DiscoveryScope } from "./discovery/discover-types.ts";
import { MAPPING_PARAMETERS } from "./discovery/mapping-options.ts";
import type { Neo4jCatalogData, Neo4jLayout } from "./layout.ts";
import { countsStatement, type ImportMarker, markersStatement, unfinishedError, WHOLE_DATABASE } from "./marker.ts";
import type { Neo4jSession } from "./neo4j-session.ts";

const scopeOf =
  ({ labels, types }: ImportMarker): DiscoveryScope["has"] =>
  (of, name) =>
    name !== undefined && (of === "nodes" ? labels : types).includes(name);

async function checkRelease(session: Neo4jSession): Promise<void> {
  const text = "CALL dbms.components() YIELD name, versions WHERE name = 'Neo4j Kernel' RETURN versions[0]";
  // A user who may not call procedures may still read.
  const [release = ""] = await session.once<string>({ text }, "READ").catch(() => []);
  const [major, minor] = release.split(".").map((part) => Number.parseInt(part, 10));
  const [oldestMajor, oldestMinor] = OLDEST_RELEASE;
  if (major < oldestMajor || (major === oldestMajor && minor < oldestMinor))
    throw tooOldError(session.address, release);
}

/** An import's own catalog, unless it is out of date or the URL asks for another mapping. */
async function importedCatalog(
  session: Neo4jSession,
  marker: ImportMarker,
  markers: number,
  notes: string[],
): Promise<Neo4jCatalogData> {
  const { address } = session;
  if (!marker.isWhole) throw unfinishedError(address, marker);
  const saved = parseCatalog<Neo4jLayout>(address, marker.catalog);
  const [[counts], [all]] = await Promise.all([
    session.read<number[]>(countsStatement(marker)),
    session.read<number>({ text: "MATCH (x) RETURN count(x)" }),
  ]);
  if (all > counts.slice(0, marker.labels.length).reduce((sum, count) => sum + count, markers))
    notes.push(`The database has nodes besides those of the graph ${show(marker.graph)}. ?graph=* opens them all.`);
  // A copy of a database may have other ids throughout.
  const isSame =
    saved.own.seal?.node === marker.node && saved.tables.every(({ facts }, at) => facts.count === counts[at]);
  if (isSame && !address.parameters.some(([name]) => MAPPING_PARAMETERS.includes(name))) return saved;
  if (!isSame) notes.push("The graph has changed since it was imported, so its statistics were taken again.");
  const found = await discover(session, { imports: [saved], has: scopeOf(marker) }, notes);
  return { ...found, own: { ...found.own, seal: { node: marker.node, tag: marker.tag } } };
}

async function wholeDatabase(
  session: Neo4jSession,
  markers: readonly ImportMarker[],
  notes: string[],
): Promise<Neo4jCatalogData> {
  const partial = markers.filter(({ isWhole }) => !isWhole);
  for (const { graph } of partial) notes.push(`The graph ${show(graph)} was left out, since its import has not ended.`);
  const texts = markers.flatMap(({ catalog }) => catalog || []);
  const imports = texts.map((text) => parseCatalog<Neo4jLayout>(session.address, text));
  return discover(session, { imports, has: (of, name) => !partial.some((marker) => scopeOf(marker)(of, name)) }, notes);
}

/** The imported graph that the address names, or else all that the database holds. */
export async function readCatalog(session: Neo4jSession, notes: string[]): Promise<Neo4jCatalogData> {
  const { address } = session;
  const name = graphName(address);
  const markers = await session.once<ImportMarker>(markersStatement(name), "READ");
  await checkRelease(session);
  const own = markers.find(({ graph }) => graph === name);
  if (own) return importedCatalog(session, own, markers.length, notes);
  if (parameterOf(address, "graph") && name !== WHOLE_DATABASE) return parseCatalog(address, undefined);
  return wholeDatabase(session, markers.length > 0 ? await session.read<ImportMarker>(markersStatement()) : [], notes);
}
