import type { Graph, Locality, Schema } from "@hopgraph/engine";
import { targetClasses } from "@hopgraph/gsl";
import { Command } from "commander";
import { graphArgument, memoryOption, open, type StoreFlags } from "../arguments.ts";
import { table, write } from "../output.ts";

type NodeOrEdgeSchema = Schema["nodes"][string] | Schema["edges"][string];

const localityOf = ({ locality = {} }: Graph["summary"], type: string): Locality | undefined =>
  Object.hasOwn(locality, type) ? locality[type] : undefined;

/** The schema, with the size of each vocabulary in place of its words. */
function asJson({ schema, summary, version }: Graph): string {
  const edges = Object.entries(schema.edges).map(([type, edge]) => [
    type,
    { ...edge, ...summary.edges[type], locality: localityOf(summary, type) },
  ]);
  const brief = ([type, held]: [string, NodeOrEdgeSchema]): [string, object] => {
    const attrs = Object.entries(held.attrs).map(([name, { vocabulary, moments: _, ...attr }]) => [
      name,
      { ...attr, distinct: vocabulary?.length },
    ]);
    return [type, { ...held, attrs: Object.fromEntries(attrs) }];
  };
  return JSON.stringify({
    nodes: Object.fromEntries(Object.entries(schema.nodes).map(brief)),
    edges: Object.fromEntries((edges as [string, NodeOrEdgeSchema][]).map(brief)),
    version,
    store: schema.store,
    notes: summary.notes,
  });
}

function contents({ attrs, label, numberLabel, weighted, timed, splits }: NodeOrEdgeSchema): string {
  const parts = Object.entries(attrs).map(([name, { type, size, vocabulary }]) => {
    const width = size ?? vocabulary?.length;
    return `${name}: ${type}${width === undefined ? "" : `(${width})`}`;
  });
  if (label) parts.push(`${targetClasses(label).length} classes`);
  if (numberLabel) parts.push(`numbers to predict (${numberLabel.columns.join(", ")})`);
  if (weighted) parts.push("weights");
  if (timed) parts.push("times");
  return [...parts, ...Object.entries(splits).map(([name, count]) => `${name} ${count}`)].join(", ");
}

function asTables({ schema, summary, version }: Graph): string {
  const nodes = Object.entries(schema.nodes).map(([type, node]) => [type, node.count, node.idType, contents(node)]);
  const edges = Object.entries(schema.edges).map(([type, edge]) => [
    type,
    edge.count,
    `${edge.from} ${edge.directed ? "->" : "--"} ${edge.to}`,
    contents(edge),
  ]);
  const types = table(["vertices", "count", "ids", "holds"], nodes) + table(["edges", "count", "ends", "holds"], edges);
  const blocks = Object.entries(summary.locality ?? {}).map(([type, own]) => [
    type,
    own.blockBytes,
    `${(100 * own.edgesInBlock).toFixed(1)}%`,
    own.blocksPerNeighbourhood.toFixed(2),
  ]);
  const locality =
    blocks.length > 0
      ? table(["locality", "block bytes", "edges inside a block", "blocks a neighbourhood"], blocks)
      : "";
  return `${types}${locality}${version === 0 ? "" : `version ${version}\n`}`;
}

export const infoCommand = new Command("info")
  .description("show a graph's types, counts and attributes")
  .addArgument(graphArgument())
  .option("--json", "print one line of JSON")
  .addOption(memoryOption())
  .addHelpText("after", "\nExample:\n  hopgraph info cora.json --json")
  .action(async (location: string, { json, memory }: StoreFlags & { json?: boolean }) => {
    await using g = await open(location, { memory });
    await write(json ? `${asJson(g)}\n` : asTables(g));
  });
