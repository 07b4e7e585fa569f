import type { Graph, Schema } from "@hopgraph/engine";
import { Command } from "commander";
import { graphArgument, open } from "../arguments.ts";
import { table, write } from "../output.ts";

type Type = Schema["nodes"][string] | Schema["edges"][string];

/** The schema, with the size of each vocabulary in place of its words. */
function asJson({ schema, summary, version }: Graph): string {
  const edges = Object.entries(schema.edges).map(([type, edge]) => [type, { ...edge, ...summary.edges[type] }]);
  const brief = ([type, held]: [string, Type]): [string, object] => {
    const attrs = Object.entries(held.attrs).map(([name, { vocabulary, moments: _, ...attr }]) => [
      name,
      { ...attr, distinct: vocabulary?.length },
    ]);
    return [type, { ...held, attrs: Object.fromEntries(attrs) }];
  };
  return JSON.stringify({
    nodes: Object.fromEntries(Object.entries(schema.nodes).map(brief)),
    edges: Object.fromEntries((edges as [string, Type][]).map(brief)),
    version,
    notes: summary.notes,
  });
}

function contents({ attrs, label, weighted, timed, splits }: Type): string {
  const parts = Object.entries(attrs).map(([name, { type, size, vocabulary }]) => {
    const width = size ?? vocabulary?.length;
    return `${name}: ${type}${width === undefined ? "" : `(${width})`}`;
  });
  if (label) parts.push(`${label.classes.length} classes`);
  if (weighted) parts.push("weights");
  if (timed) parts.push("times");
  return [...parts, ...Object.entries(splits).map(([name, count]) => `${name} ${count}`)].join(", ");
}

function asTables({ schema, version }: Graph): string {
  const nodes = Object.entries(schema.nodes).map(([type, node]) => [type, node.count, node.idType, contents(node)]);
  const edges = Object.entries(schema.edges).map(([type, edge]) => [
    type,
    edge.count,
    `${edge.from} ${edge.directed ? "->" : "--"} ${edge.to}`,
    contents(edge),
  ]);
  const types = table(["vertices", "count", "ids", "holds"], nodes) + table(["edges", "count", "ends", "holds"], edges);
  return version === 0 ? types : `${types}version ${version}\n`;
}

export const infoCommand = new Command("info")
  .description("show a graph's types, counts and attributes")
  .addArgument(graphArgument())
  .option("--json", "print one line of JSON")
  .addHelpText("after", "\nExample:\n  hopgraph info cora.json --json")
  .action(async (location: string, { json }: { json?: boolean }) => {
    await using g = await open(location);
    await write(json ? `${asJson(g)}\n` : asTables(g));
  });
