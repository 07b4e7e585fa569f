import type { EdgeSchema, NodeSchema, Schema, TableRef } from "@hopgraph/gsl";

// Relates the schemas of one graph's versions. This is kept in weak maps, so that a schema stays plain data.

/** How the vertices of a type are numbered. */
export interface VertexIndexSpace {
  /** The same for as long as indices keep their meaning; a compaction that follows a removal changes it. */
  readonly token: object;
  /** One more than the greatest index. */
  readonly extent: number;
}

const spaces = new WeakMap<NodeSchema, VertexIndexSpace>();
const origins = new WeakMap<Schema, Schema>();

export const recordIndexSpace = (schema: NodeSchema, space: VertexIndexSpace): void => void spaces.set(schema, space);

export const indexSpace = (schema: NodeSchema): VertexIndexSpace =>
  spaces.get(schema) ?? { token: schema, extent: schema.count };

export const recordOrigin = (schema: Schema, origin: Schema): void => void origins.set(schema, origin);

/** Whether two schemas describe versions or views of one open graph. */
export const sameGraph = (a: Schema, b: Schema): boolean => (origins.get(a) ?? a) === (origins.get(b) ?? b);

/** A schema that forwards to the newest version's. A query holds this one, and so keeps no old version in memory. */
export function liveSchema(newest: () => Schema): Schema {
  return Object.freeze({
    get nodes() {
      return newest().nodes;
    },
    get edges() {
      return newest().edges;
    },
    get strategies() {
      return newest().strategies;
    },
    get store() {
      return newest().store;
    },
  });
}

/** The statistics of some of a table's rows. */
export interface PartialTableStatistics extends TableRef, Pick<EdgeSchema, "count" | "attrs" | "timeRange"> {}

/** A schema of the same graph, in which some tables have other statistics. */
export function withStatistics(schema: Schema, statistics: readonly PartialTableStatistics[]): Schema {
  const replaced = (): Schema => {
    const tables = { nodes: { ...schema.nodes }, edges: { ...schema.edges } };
    for (const { of, type, count, attrs, timeRange } of statistics) {
      const table = schema[of][type];
      const own = { count, timeRange, attrs: { ...table.attrs, ...attrs } };
      // By inheritance, since a copy would compute the statistics that are left until they are read.
      tables[of][type] = Object.create(table, Object.getOwnPropertyDescriptors(own));
    }
    return { ...tables, strategies: schema.strategies, store: schema.store };
  };
  const view = liveSchema(replaced);
  recordOrigin(view, origins.get(schema) ?? schema);
  return view;
}
