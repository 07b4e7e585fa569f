import { show } from "@hopgraph/gsl";
import { graphName, parameterOf } from "../../connections/address.ts";
import { catalogFrom } from "../databases/stored-catalog.ts";
import type { CatalogData } from "../external/catalog.ts";
import { OLDEST_RELEASE, tooOld } from "./client.ts";
import type { Scope } from "./discovery/census.ts";
import { discover } from "./discovery/discover.ts";
import { MAPPING_PARAMETERS } from "./discovery/wishes.ts";
import type { Neo4jLayout } from "./layout.ts";
import { countsStatement, type Marker, markersStatement, unfinished, WHOLE_DATABASE } from "./marker.ts";
import type { Neo4jLink } from "./neo4j-link.ts";

const holds =
  ({ labels, types }: Marker): Scope["has"] =>
  (of, name) =>
    name !== undefined && (of === "nodes" ? labels : types).includes(name);

async function checkRelease(link: Neo4jLink): Promise<void> {
  const text = "CALL dbms.components() YIELD name, versions WHERE name = 'Neo4j Kernel' RETURN versions[0]";
  // A user who may not call procedures may still read.
  const [release = ""] = await link.once<string>({ text }, "READ").catch(() => []);
  const [major, minor] = release.split(".").map((part) => Number.parseInt(part, 10));
  const [oldestMajor, oldestMinor] = OLDEST_RELEASE;
  if (major < oldestMajor || (major === oldestMajor && minor < oldestMinor)) throw tooOld(link.address, release);
}

/** An import's own catalog, unless it no longer tells the truth or the URL asks for another mapping. */
async function imported(
  link: Neo4jLink,
  marker: Marker,
  markers: number,
  notes: string[],
): Promise<CatalogData<Neo4jLayout>> {
  const { address } = link;
  if (!marker.isWhole) throw unfinished(address, marker);
  const saved = catalogFrom<Neo4jLayout>(address, marker.catalog);
  const [[counts], [all]] = await Promise.all([
    link.read<number[]>(countsStatement(marker)),
    link.read<number>({ text: "MATCH (x) RETURN count(x)" }),
  ]);
  if (all > counts.slice(0, marker.labels.length).reduce((sum, count) => sum + count, markers))
    notes.push(`The database has nodes besides those of the graph ${show(marker.graph)}. ?graph=* opens them all.`);
  // A copy of a database may have other ids throughout.
  const isSame =
    saved.own.seal?.node === marker.node && saved.tables.every(({ facts }, at) => facts.count === counts[at]);
  if (isSame && !address.parameters.some(([name]) => MAPPING_PARAMETERS.includes(name))) return saved;
  if (!isSame) notes.push("The graph has changed since it was imported, so its statistics were taken again.");
  const found = await discover(link, { imports: [saved], has: holds(marker) }, notes);
  return { ...found, own: { ...found.own, seal: { node: marker.node, tag: marker.tag } } };
}

async function wholeDatabase(
  link: Neo4jLink,
  markers: readonly Marker[],
  notes: string[],
): Promise<CatalogData<Neo4jLayout>> {
  const partial = markers.filter(({ isWhole }) => !isWhole);
  for (const { graph } of partial) notes.push(`The graph ${show(graph)} was left out, since its import has not ended.`);
  const imports = markers.flatMap(({ catalog }) => (catalog ? catalogFrom<Neo4jLayout>(link.address, catalog) : []));
  return discover(link, { imports, has: (of, name) => !partial.some((marker) => holds(marker)(of, name)) }, notes);
}

/** The imported graph that the address names, or else all that the database holds. */
export async function readCatalog(link: Neo4jLink, notes: string[]): Promise<CatalogData<Neo4jLayout>> {
  const { address } = link;
  const name = graphName(address);
  const markers = await link.once<Marker>(markersStatement(name), "READ");
  await checkRelease(link);
  const own = markers.find(({ graph }) => graph === name);
  if (own) return imported(link, own, markers.length, notes);
  if (parameterOf(address, "graph") && name !== WHOLE_DATABASE) return catalogFrom(address, undefined);
  return wholeDatabase(link, markers.length > 0 ? await link.read<Marker>(markersStatement()) : [], notes);
}
