import {
  type CardTable,
  counted,
  type DisplayCard,
  type Schema,
  type TableSchema,
  targetClasses,
  withCommas,
} from "@hopgraph/gsl";

function rowOf(name: string, table: TableSchema, detail: string): string[] {
  const { count, attrs, label, numberLabel, splits, weighted, timed } = table;
  const typed = Object.entries(attrs).map(([name, { type, size }]) => `${name}: ${type}${size ? `(${size})` : ""}`);
  const amounts = numberLabel ? counted(numberLabel.columns.length, "number") : "";
  return [
    name,
    withCommas(count),
    detail,
    label
      ? `${counted(targetClasses(label).length, "class", "classes")}${label.multi ? ", several each" : ""}`
      : amounts,
    Object.entries(splits)
      .map(([name, count]) => `${name} ${withCommas(count)}`)
      .join(", "),
    [...(weighted ? ["weight"] : []), ...(timed ? ["time"] : []), ...typed].join(", "),
  ];
}

const DATA = ["label", "splits", "data"];

/** A table of the vertex types, and one of the edge types. */
export function schemaTables({ nodes, edges }: Schema): CardTable[] {
  const nodeRows = Object.entries(nodes).map(([type, table]) => rowOf(type, table, table.idType));
  const edgeRows = Object.entries(edges).map(([type, table]) =>
    rowOf(type, table, `${table.from} ${table.directed ? "→" : "↔"} ${table.to}`),
  );
  return [
    { head: ["vertices", "count", "ids", ...DATA], rows: nodeRows },
    { head: ["edges", "count", "ends", ...DATA], rows: edgeRows },
  ];
}

export function graphCard(schema: Schema, version: number, isOpen: boolean): DisplayCard {
  const total = (tables: Readonly<Record<string, TableSchema>>): number =>
    Object.values(tables).reduce((sum, { count }) => sum + count, 0);
  const size = `${counted(total(schema.nodes), "vertex")} and ${counted(total(schema.edges), "edge")}`;
  const store = `${schema.store === "disk" ? "on" : "in"} ${schema.store}`;
  return { title: `Graph of ${size}, version ${version}, ${isOpen ? store : "closed"}`, parts: schemaTables(schema) };
}
