import type {
  AttrSchema,
  EdgeSchema,
  LabelSchema,
  NodeSchema,
  NumberLabelSchema,
  Schema,
  TableSchema,
} from "@hopgraph/gsl";
import { deepFreeze, isDense } from "@hopgraph/gsl";
import { runToEnd } from "../async/time-slicer.ts";
import type { Column, DenseColumn } from "../columns/column.ts";
import { merged } from "../platform/merged.ts";
import { recordIndexSpace } from "./lineage.ts";
import { countLabelled, countSplits, longestRow, maxDegrees, momentsOf } from "./statistics.ts";
import { attrKey, type EdgeTable, type GraphTables, type NodeOrEdgeTable, type NodeTable } from "./tables.ts";

type LazyGetters<T> = { -readonly [K in keyof T]?: () => T[K] };

/** Adds members that are computed when first read, so that a new version takes no pass over its tables. */
function withLazy<T extends object>(known: Partial<T>, getters: LazyGetters<T>): T {
  for (const [name, compute] of Object.entries(getters) as [string, () => unknown][]) {
    let value: unknown;
    const get = (): unknown => {
      value ??= deepFreeze(compute());
      return value;
    };
    Object.defineProperty(known, name, { get, enumerable: true });
  }
  return Object.freeze(known) as T;
}

function describeAttr(table: NodeOrEdgeTable, name: string): AttrSchema {
  const kind = table.attrs[name];
  const key = attrKey(name);
  const column = table.columns.get(key) as Column;
  const vocabulary = table.vocabularies.get(key);
  const getters: LazyGetters<AttrSchema> = {};
  if (vocabulary) getters.vocabulary = () => vocabulary.values as string[];
  if (isDense(kind)) getters.moments = () => runToEnd(momentsOf(table, column as DenseColumn));
  if (column.layout === "list") getters.longest = () => runToEnd(longestRow(table, column));
  return withLazy({ ...kind }, getters);
}

function describeLabel(table: NodeOrEdgeTable): LabelSchema | undefined {
  const column = table.columns.get("label");
  const classes = table.vocabularies.get("label");
  if (!column || !classes) return undefined;
  const getters = { classes: () => classes.values, count: () => runToEnd(countLabelled(table, column)) };
  return withLazy<LabelSchema>({ multi: column.layout === "list" }, getters);
}

function describeNumberLabel(table: NodeOrEdgeTable, columns: readonly string[]): NumberLabelSchema {
  const count = (): number => runToEnd(countLabelled(table, table.columns.get("label") as Column));
  return withLazy<NumberLabelSchema>({ columns: Object.freeze(columns) }, { count });
}

function describeTable(table: NodeOrEdgeTable): Omit<TableSchema, "splits"> {
  return {
    count: table.count,
    attrs: Object.freeze(Object.fromEntries(Object.keys(table.attrs).map((name) => [name, describeAttr(table, name)]))),
    label: describeLabel(table),
    ...(table.targets && { numberLabel: describeNumberLabel(table, table.targets) }),
    weighted: table.columns.has("weight"),
    timed: table.columns.has("time"),
  };
}

function describeNodes(table: NodeTable): NodeSchema {
  const known = { idType: table.idType, ...describeTable(table) };
  const schema = withLazy<NodeSchema>(known, { splits: () => runToEnd(countSplits(table)) });
  recordIndexSpace(schema, { token: table.ids, extent: table.extent });
  return schema;
}

function describeEdges(table: EdgeTable): EdgeSchema {
  const { from, to, directed, timeRange } = table;
  const known = { from, to, directed, ...(timeRange && { timeRange: Object.freeze(timeRange) }) };
  const getters = { splits: () => runToEnd(countSplits(table)), maxDegree: () => runToEnd(maxDegrees(table)) };
  return withLazy<EdgeSchema>(merged(known, describeTable(table)), getters);
}

/** Adds the schema. A table that is unchanged since `before` reuses its part of that schema. */
export function withSchema(
  tables: Omit<GraphTables, "schema">,
  strategies: readonly string[],
  before?: GraphTables,
): GraphTables {
  function schemas<T, S>(
    of: "nodes" | "edges",
    types: ReadonlyMap<string, T>,
    describe: (table: T) => S,
  ): { [k: string]: S } {
    const schemaOf = (type: string, table: T): S =>
      before?.[of].get(type) === table ? (before?.schema[of][type] as S) : describe(table);
    return Object.fromEntries([...types].map(([type, table]) => [type, schemaOf(type, table)]));
  }
  const nodes = schemas("nodes", tables.nodes, describeNodes);
  const edges = schemas("edges", tables.edges, describeEdges);
  const schema: Schema = deepFreeze({ nodes, edges, strategies, store: "memory" });
  return merged(tables, { schema });
}
