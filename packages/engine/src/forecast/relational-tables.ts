import {
  type AttrSchema,
  deepFreeze,
  type EdgeRoute,
  type FieldRef,
  type ForeignKey,
  type RelationalColumn,
  type RelationalTable,
  type Schema,
  type TableRef,
  tableSchema,
} from "@hopgraph/gsl";
import type { EdgeSpec, NodeSpec } from "../ingest/check-manifest.ts";
import type { KeyRef } from "../ingest/options.ts";
import type { GraphReadSettings, TableReadSettings } from "../ingest/read-settings.ts";
import { nameFinder } from "../ingest/sources/source-columns.ts";
import { countBy } from "../platform/group-by.ts";

type End = "src" | "dst";

/** As the header has it. The columns of a composite key are joined by "+". Undefined for a position without a header. */
function nameOf({ header }: TableReadSettings, given: KeyRef | undefined): string | undefined {
  if (given === undefined || given === false) return undefined;
  const names = [given].flat().map((ref) => {
    const position = typeof ref === "number" ? ref : nameFinder(header ?? [])(ref)[0];
    return header?.[position]?.trim() || (typeof ref === "string" ? ref : undefined);
  });
  return names.every(Boolean) ? names.join("+") : undefined;
}

/** From the vertices at one end of an edge type to those at the other. */
function routeFrom(schema: Schema, edge: string, end: End): EdgeRoute {
  const { from, to, directed } = schema.edges[edge];
  if (!directed && from === to) return { edge, direction: "both", from, to };
  return end === "src" ? { edge, direction: "out", from, to } : { edge, direction: "in", from: to, to: from };
}

const OTHER_END = { src: "dst", dst: "src" } as const;

/** The end of an edge type whose vertices are the rows that the edges were read from, if it is just a key of theirs. */
function keyHolder(schema: Schema, readings: GraphReadSettings, edge: string): End | undefined {
  const edges = schema.edges[edge];
  const own = readings.edges[edge];
  if (!edges.directed && edges.from === edges.to) return undefined;
  const isSameTable = (table: TableReadSettings, end: End): boolean => {
    if (table.isFromEdges || table.table !== own.table) return false;
    if (JSON.stringify(table.header) !== JSON.stringify(own.header) || !(own.header ?? own.table)) return false;
    const spelled = (of: TableReadSettings, given: KeyRef | undefined): string =>
      nameOf(of, given) ?? JSON.stringify(given);
    return spelled(table, (table.spec as NodeSpec).id) === spelled(own, (own.spec as EdgeSpec)[end]);
  };
  const found = (["src", "dst"] as const).find((end) => {
    const vertices = readings.nodes[end === "src" ? edges.from : edges.to];
    return [vertices, ...(vertices.joined ?? [])].some((table) => isSameTable(table, end));
  });
  if (found || own.table !== undefined) return found;
  // Rows that were given in code have no name by which to know them.
  const isBare = Object.keys(edges.attrs).length === 0 && !edges.label && !edges.numberLabel && !edges.weighted;
  const mayBeKey =
    isBare && !readings.nodes[edges.from].isFromEdges && (!edges.timed || schema.nodes[edges.from].timed);
  return mayBeKey && edges.maxDegree.out === 1 ? "src" : undefined;
}

const KINDS: Readonly<Record<AttrSchema["type"], RelationalColumn["kind"]>> = {
  int: "number",
  float: "number",
  string: "category",
  tokens: "list",
  multihot: "list",
  vector: "vector",
};

/** A column that was read twice, or is also a key or the time, is listed once, so that hiding it hides all of it. */
function columnsOf(schema: Schema, ref: TableRef, reading: TableReadSettings, taken: Set<string>): RelationalColumn[] {
  const { attrs, label, numberLabel, weighted } = tableSchema(schema, ref);
  const { spec } = reading;
  const columns: RelationalColumn[] = [];
  const add = (field: FieldRef, given: KeyRef | undefined, kind: RelationalColumn["kind"]): void => {
    const name = nameOf(reading, given) ?? field.name;
    if (!taken.has(name)) columns.push({ name, field, kind });
    taken.add(name);
  };
  for (const [name, { type, isDate }] of Object.entries(attrs))
    add({ name, isAttr: true }, spec.attrs[name]?.column, isDate ? "date" : KINDS[type]);
  const labelColumn = spec.label?.columns ? undefined : spec.label?.column;
  if (label) add({ name: "label", isAttr: false }, labelColumn, label.multi ? "list" : "category");
  if (numberLabel)
    add({ name: "label", isAttr: false }, labelColumn, numberLabel.columns.length > 1 ? "vector" : "number");
  if (weighted) add({ name: "weight", isAttr: false }, spec.weight, "number");
  return columns;
}

/** The tables that a graph was made from: its vertex types, and the edge types that are more than a key of one. */
export function relationalTables(schema: Schema, readings: GraphReadSettings): RelationalTable[] {
  const holders = new Map(Object.keys(schema.edges).map((edge) => [edge, keyHolder(schema, readings, edge)]));
  const refs = [
    ...Object.keys(schema.nodes).map((type): TableRef => ({ of: "nodes", type })),
    ...[...holders].flatMap(([type, holder]): TableRef[] => (holder ? [] : [{ of: "edges", type }])),
  ];
  const ownName = ({ of, type }: TableRef): string => readings[of][type].table ?? type;
  const uses = countBy(refs, ownName);

  function tableOf(ref: TableRef): RelationalTable {
    const { of, type } = ref;
    const reading = readings[of][type];
    const taken = new Set<string>();
    const keyAt = (edge: string, end: End, otherwise: string): ForeignKey => {
      const own = nameOf(readings.edges[edge], (readings.edges[edge].spec as EdgeSpec)[end]);
      const name = own === undefined || taken.has(own) ? otherwise : own;
      taken.add(name);
      return { name, route: routeFrom(schema, edge, end) };
    };
    const ownKeys = (): ForeignKey[] =>
      [...holders].flatMap(([edge, holder]) =>
        holder && routeFrom(schema, edge, holder).from === type ? keyAt(edge, OTHER_END[holder], edge) : [],
      );
    const keys = of === "nodes" ? ownKeys() : [keyAt(type, "src", "src"), keyAt(type, "dst", "dst")];
    const time = tableSchema(schema, ref).timed ? (nameOf(reading, reading.spec.time) ?? "time") : undefined;
    if (time !== undefined) taken.add(time);
    return {
      ...ref,
      name: uses.get(ownName(ref)) === 1 ? ownName(ref) : type,
      ...(of === "nodes" && { id: nameOf(reading, (reading.spec as NodeSpec).id) ?? "id" }),
      ...(time !== undefined && { time }),
      keys,
      columns: columnsOf(schema, ref, reading, taken),
    };
  }
  return deepFreeze(refs.map(tableOf));
}
