import type { Edges, Graph, Vertices } from "@hopgraph/engine";
import { MomentAccumulator, type PartialTableStatistics, withStatistics } from "@hopgraph/engine/internal";
import { type AttrSchema, isDense, Query, type TableRef, tablesOf } from "@hopgraph/gsl";
import { scanSeeds } from "../infer/selection.ts";

// A model standardises its inputs, sizes its embeddings and scales ages by its query's schema. The graph's own schema
// describes every row, so through it the future and the held-out edges would shape the weights.

/** Gathers what a model reads from the schema of one attribute. */
interface AttributeStatistics {
  add(rows: Vertices | Edges, row: number): void;
  result(): AttrSchema;
}

function statisticsFor(name: string, attr: AttrSchema): AttributeStatistics {
  const moments = new MomentAccumulator(isDense(attr) ? (attr.size ?? 1) : 0);
  const codes = new Set<number>();
  return {
    add({ attrs }, row) {
      const cells = attrs[name];
      if (cells.type === "string") codes.add(cells.codes[row]);
      else if (cells.type === "tokens")
        for (const code of cells.codes.subarray(cells.offsets[row], cells.offsets[row + 1])) codes.add(code);
      else if (cells.type !== "multihot" && cells.valid?.[row] !== 0) moments.add(cells.values, row);
    },
    result: () =>
      isDense(attr)
        ? { ...attr, moments: moments.result }
        : { ...attr, vocabulary: attr.vocabulary?.filter((_, code) => codes.has(code)) },
  };
}

async function statisticsUntil(g: Graph, table: TableRef, until: number): Promise<PartialTableStatistics> {
  const read = Object.entries(g.schema[table.of][table.type].attrs).filter(([, { type }]) => type !== "multihot");
  const attrs = new Map(read.map(([name, attr]) => [name, statisticsFor(name, attr)]));
  const query = table.of === "nodes" ? g.V(table.type).alias("rows").values() : g.E(table.type).alias("rows").values();
  let count = 0;
  let first = Number.POSITIVE_INFINITY;
  let last = Number.NEGATIVE_INFINITY;
  for await (const rows of scanSeeds<Vertices | Edges>(g, query, [...attrs.keys()])) {
    const { length, time } = rows;
    for (let row = 0; row < length; row++) {
      if (time && time[row] > until) continue;
      count++;
      first = Math.min(first, time?.[row] ?? first);
      last = Math.max(last, time?.[row] ?? last);
      for (const statistics of attrs.values()) statistics.add(rows, row);
    }
  }
  const described = Object.fromEntries([...attrs].map(([name, statistics]) => [name, statistics.result()]));
  return { ...table, count, attrs: described, timeRange: first <= last ? { first, last } : undefined };
}

/** What training may see of a graph. */
export interface TrainingScope {
  /** Rows of timed tables count up to and including this moment. */
  readonly until?: number;
  /** An edge type of which only the graph's label edges count. */
  readonly edge?: string;
}

/** The query, with a schema whose statistics are those of the rows that training may see. */
export async function withTrainingStatistics(g: Graph, query: Query, scope: TrainingScope): Promise<Query> {
  const { until = Number.POSITIVE_INFINITY, edge } = scope;
  const tables = new Map(query.plan.steps.flatMap(tablesOf).map((table) => [`${table.of} ${table.type}`, table]));
  const statistics: PartialTableStatistics[] = [];
  for (const table of tables.values()) {
    const isCut = g.schema[table.of][table.type].timed && scope.until !== undefined;
    if (isCut || (table.of === "edges" && table.type === edge)) statistics.push(await statisticsUntil(g, table, until));
  }
  return new Query(query.plan, withStatistics(query.schema, statistics));
}
