import { createHash } from "node:crypto";
import { show } from "@hopgraph/gsl";
import { serverError } from "../../../connections/failures.ts";
import { attrKey } from "../../../tables/tables.ts";
import type { CatalogTable } from "../../external/catalog.ts";
import type { Neo4jCatalogData, TableMapping } from "../layout.ts";
import type { Neo4jSession } from "../neo4j-session.ts";
import { type DiscoveredType, type DiscoveryScope, discoverTypes } from "./discover-types.ts";
import { type MappingOptions, mappingOptionsOf, ROLES } from "./mapping-options.ts";
import { PropertyStatistics } from "./property-statistics.ts";
import { absentProperty, type PropertySummary, summariseProperties } from "./property-summary.ts";
import { Neo4jTableBuilder } from "./table-builder.ts";

/** Gives properties their roles, by the URL, else by an import's mapping, else by name, and makes attributes of the rest. */
async function describe(
  session: Neo4jSession,
  found: DiscoveredType,
  properties: readonly PropertySummary[],
  { roles, isUndirected, labelType }: MappingOptions,
  notes: string[],
): Promise<[CatalogTable, TableMapping]> {
  const { of, type, name, count, ids, isShared, saved } = found;
  const statistics = new PropertyStatistics(session, found);
  const builder = new Neo4jTableBuilder(found, statistics);
  const named = (property: string): PropertySummary =>
    properties.find((own) => own.name === property) ?? absentProperty(property);
  const shown = (property: string): string => `${show(property)} of ${show(type)}`;

  for (const role of ROLES.filter((own) => own !== "id" || of === "nodes")) {
    const usual = saved ? saved.source.fields[role]?.property : named(role).count > 0 ? role : undefined;
    const property = roles[role] ?? usual;
    const targets = property === usual ? saved?.entry.facts.targets : undefined;
    const isNumberLabel = role === "label" && (labelType ? labelType === "number" : targets !== undefined);
    const problem =
      property &&
      (await (isNumberLabel
        ? builder.addNumberLabel(named(property), targets)
        : builder.addRole(role, named(property))));
    const refusal = property && problem && `${shown(property)} cannot be its ${role}, since ${problem}.`;
    if (refusal && roles[role])
      throw serverError("INVALID_ARGUMENT", session.address, `The property ${refusal} Correct that, or name another.`);
    const lacksId = role === "id" && !builder.fields.id;
    if (lacksId) builder.addOwnId();
    if (refusal) notes.push(`The property ${refusal}${lacksId ? " Neo4j's own ids serve." : ""}`);
    else if (lacksId && roles.id === undefined)
      notes.push(`${show(type)} has no property "id", so Neo4j's own ids serve. Name another with ?id=.`);
  }

  const isFree = (property: string): boolean =>
    property !== saved?.source.order &&
    !Object.values(builder.fields).some((field) => field.property === property || field.weights === property);
  if (saved) {
    for (const attr of Object.keys(saved.entry.facts.attrs)) {
      const { property } = saved.source.fields[attrKey(attr)];
      if (isFree(property)) await builder.addSavedAttr(saved, attr, named(property));
    }
  }
  for (const property of properties) {
    const problem = isFree(property.name) && (await builder.addAttr(property));
    if (problem) notes.push(`The property ${shown(property.name)} was left out, since ${problem}.`);
  }

  const { columns, fields, vocabularies, timeRange } = builder;
  const directed = !isUndirected && (saved?.entry.facts.ends?.directed ?? true);
  const ends = found.ends && { ...(await statistics.ends(directed)), timeRange };
  const facts = { count, splits: {}, ...builder.facts, attrs: Object.fromEntries(builder.attrs), ends };
  return [
    { of, type, extent: Number(ids[1]) + 1, isScattered: true, facts, columns, vocabularies },
    { name, fields, ids, isShared, order: saved?.source.order },
  ];
}

/** The catalog of a database as it is. All passes over its rows are made in the server, and nothing is written. */
export async function discover(
  session: Neo4jSession,
  scope: DiscoveryScope,
  notes: string[],
): Promise<Neo4jCatalogData> {
  const types = new Map<DiscoveredType, PropertySummary[]>();
  for (const found of await discoverTypes(session, scope)) types.set(found, await summariseProperties(session, found));
  if (types.size === 0) {
    const remedy = "Store a graph with hopgraph import, or name another database in the URL's path.";
    throw serverError("STORE_FAILED", session.address, `the database has no nodes. ${remedy}`);
  }
  const tables = [] as CatalogTable[];
  const sources = [] as TableMapping[];
  for (const [found, mapping] of mappingOptionsOf(session.address, types)) {
    const [table, source] = await describe(session, found, types.get(found) ?? [], mapping, notes);
    tables.push(table);
    sources.push(source);
  }
  // The rows are never all read, so their statistics stand for them.
  const stamp = createHash("sha256").update(JSON.stringify(tables)).digest().readInt32LE();
  return { version: 0, stamps: [stamp], tables, own: { sources } };
}
