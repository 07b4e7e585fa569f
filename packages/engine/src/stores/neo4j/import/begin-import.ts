import { randomUUID } from "node:crypto";
import { show } from "@hopgraph/gsl";
import { graphName } from "../../../connections/address.ts";
import type { ImportOptions } from "../../databases/backend.ts";
import { graphExistsError, storeFailed } from "../../databases/stored-catalog.ts";
import { quoted } from "../cypher.ts";
import type { ImportMarker, Neo4jLabelsAndTypes } from "../marker.ts";
import { countsStatement, MARKER, markersStatement, unfinishedError } from "../marker.ts";
import type { Neo4jSession } from "../neo4j-session.ts";
import { ImportWriter } from "./import-writer.ts";

/** Rows that one transaction deletes. */
const BATCH = 20_000;

/** What an import will write. */
export interface ReservedNames extends Neo4jLabelsAndTypes {
  readonly indexes: readonly string[];
}

const union = (a: readonly string[], b: readonly string[] = []): string[] => [...new Set([...a, ...b])];

const sharedName = (a: Neo4jLabelsAndTypes, b: Neo4jLabelsAndTypes): string | undefined =>
  a.labels.find((name) => b.labels.includes(name)) ?? a.types.find((name) => b.types.includes(name));

/** The labels and types that have rows. */
async function inUse(session: Neo4jSession, names: Neo4jLabelsAndTypes): Promise<Neo4jLabelsAndTypes> {
  const [counts] = await session.once<number[]>(countsStatement(names), "WRITE");
  return {
    labels: names.labels.filter((_, i) => counts[i] > 0),
    types: names.types.filter((_, i) => counts[names.labels.length + i] > 0),
  };
}

/** Refuses to remove nodes that have other labels or relationships too, and relationships of other nodes. */
async function checkUnattached(session: Neo4jSession, { labels, types }: Neo4jLabelsAndTypes): Promise<void> {
  const isOurs = (node: string): string => `any(label IN labels(${node}) WHERE label IN $labels)`;
  const searches = [
    labels.length > 0 &&
      `MATCH (n:${labels.map(quoted).join("|")})
      WITH [label IN labels(n) WHERE NOT label IN $labels] AS others, [(n)-[r]-() WHERE NOT type(r) IN $types | type(r)] AS kinds
      WHERE size(others) + size(kinds) > 0
      RETURN CASE others WHEN [] THEN ['relationships', kinds[0]] ELSE ['label', others[0]] END AS found LIMIT 1`,
    types.length > 0 &&
      `MATCH (a)-[r:${types.map(quoted).join("|")}]->(b) WHERE NOT (${isOurs("a")} AND ${isOurs("b")})
      RETURN ['ends', type(r)] AS found LIMIT 1`,
  ].filter(Boolean);
  if (searches.length === 0) return;
  const text = searches.join(" UNION ALL ");
  const [found] = await session.once<string[]>({ text, values: { labels, types } }, "WRITE");
  if (!found) return;
  const problem = {
    label: `some of the nodes to be replaced also have the label ${show(found[1])}`,
    relationships: `some of the nodes to be replaced have relationships of type ${show(found[1])}`,
    ends: `some relationships of type ${show(found[1])} join nodes that are not the graph's`,
  }[found[0]];
  const remedy = "Nothing was changed. Remove those yourself, or import into another database.";
  throw storeFailed(session.address, `${problem}, and would be lost. ${remedy}`);
}

/** Takes over the earlier import's marker, which no longer opens from then on, or else makes one. */
async function writeMarker(
  session: Neo4jSession,
  reserved: ReservedNames,
  earlier: ImportMarker | undefined,
  signal?: AbortSignal,
): Promise<ImportWriter> {
  const graph = graphName(session.address);
  const tag = randomUUID();
  const text = `${earlier ? `MATCH (m:${MARKER} {tag: $earlier})` : `CREATE (m:${MARKER})`} SET m = $own RETURN id(m)`;
  const values = { earlier: earlier?.tag ?? null, own: { graph, tag, ...reserved } };
  const [node] = await session.once<number>({ text, values }, "WRITE");
  const writer = new ImportWriter(session, { node, tag }, signal);
  const isRival = (other: ImportMarker): boolean =>
    other.tag !== tag && (other.graph === graph || sharedName(other, reserved) !== undefined);
  // Of two imports that start at once, at least one sees the other's marker here.
  if (node !== undefined && !(await session.once<ImportMarker>(markersStatement(""), "WRITE")).some(isRival))
    return writer;
  if (!earlier) await writer.write("DELETE marker RETURN 0");
  throw writer.overtakenError();
}

/** Checks that nothing is in the way, or with `replace` removes it, and returns the import's writer. */
export async function beginImport(
  session: Neo4jSession,
  reserved: ReservedNames,
  { replace, signal }: ImportOptions,
): Promise<ImportWriter> {
  const { address } = session;
  const markers = await session.once<ImportMarker>(markersStatement(""), "WRITE");
  const earlier = markers.find(({ graph }) => graph === graphName(address));
  if (earlier && !replace) throw earlier.isWhole ? graphExistsError(address) : unfinishedError(address, earlier);
  const rival = markers.find((other) => other !== earlier && sharedName(other, reserved) !== undefined);
  if (rival) {
    const problem = `${show(sharedName(rival, reserved))} belongs to the graph ${show(rival.graph)}.`;
    throw storeFailed(address, `${problem} Rename the type, or replace that graph with ?graph=.`);
  }
  const both = {
    labels: union(reserved.labels, earlier?.labels),
    types: union(reserved.types, earlier?.types),
    indexes: union(reserved.indexes, earlier?.indexes),
  };
  const old = await inUse(session, both);
  const [taken] = [...old.labels, ...old.types];
  if (taken !== undefined && !replace) {
    const problem = `the database already has ${old.labels.length > 0 ? "nodes labelled" : "relationships of type"} ${show(taken)}.`;
    throw storeFailed(address, `${problem} Rename the type, or use the option "replace" to delete them.`);
  }
  await checkUnattached(session, old);
  signal?.throwIfAborted();

  const writer = await writeMarker(session, both, earlier, signal);
  // Without DETACH: a relationship that someone adds meanwhile stops the import, and is not lost.
  const patterns = [
    old.types.length > 0 && `()-[x:${old.types.map(quoted).join("|")}]->()`,
    ...old.labels.map((name) => `(x:${quoted(name)})`),
  ];
  for (const pattern of patterns.filter(Boolean))
    while ((await writer.write<number>(`MATCH ${pattern} WITH x LIMIT ${BATCH} DELETE x RETURN count(*)`)) === BATCH);
  for (const name of both.indexes.filter((own) => !reserved.indexes.includes(own)))
    await session.once({ text: `DROP INDEX ${quoted(name)} IF EXISTS` }, "WRITE");
  return writer;
}
