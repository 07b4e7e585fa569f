import { type Card, type CardTable, counted, type Schema, type TableSchema, withCommas } from "@hopgraph/gsl";

function dataCells({ attrs, label, splits, weighted, timed }: TableSchema): string[] {
  const typed = Object.entries(attrs).map(([name, { type, size }]) => `${name}: ${type}${size ? `(${size})` : ""}`);
  return [
    label ? `${counted(label.classes.length, "class", "classes")}${label.multi ? ", several each" : ""}` : "",
    Object.entries(splits)
      .map(([name, count]) => `${name} ${withCommas(count)}`)
      .join(", "),
    [...(weighted ? ["weight"] : []), ...(timed ? ["time"] : []), ...typed].join(", "),
  ];
}

const DATA = ["label", "splits", "data"];

/** A table of the vertex types, and one of the edge types. */
export function schemaTables({ nodes, edges }: Schema): CardTable[] {
  return [
    {
      head: ["vertices", "count", "ids", ...DATA],
      rows: Object.entries(nodes).map(([type, table]) => [
        type,
        withCommas(table.count),
        table.idType,
        ...dataCells(table),
      ]),
    },
    {
      head: ["edges", "count", "ends", ...DATA],
      rows: Object.entries(edges).map(([type, table]) => [
        type,
        withCommas(table.count),
        `${table.from} ${table.directed ? "→" : "↔"} ${table.to}`,
        ...dataCells(table),
      ]),
    },
  ];
}

export function graphCard(schema: Schema, version: number, isOpen: boolean): Card {
  const [vertices, edges] = [schema.nodes, schema.edges].map((tables) =>
    Object.values<TableSchema>(tables).reduce((sum, { count }) => sum + count, 0),
  );
  const store = `${schema.store === "disk" ? "on" : "in"} ${schema.store}`;
  return {
    title: `Graph of ${counted(vertices, "vertex")} and ${counted(edges, "edge")}, version ${version}, ${isOpen ? store : "closed"}`,
    parts: schemaTables(schema),
  };
}
