import { show } from "@hopgraph/gsl";
import type { GraphManifest } from "../options.ts";
import { ambiguousEndpointNotes } from "./ambiguous-endpoints.ts";
import type { ColumnProfile } from "./column-profile.ts";
import { showColumn } from "./column-profile.ts";
import { labelTypeOf } from "./draft-amounts.ts";
import { classProblem } from "./draft-label.ts";
import { graphSetNotes } from "./graph-set.ts";
import { type InferredGraph, labelledEdges, labelledType } from "./infer-graph.ts";
import { labelNameScore, labelScore } from "./label-column.ts";

// Notes on what schema inference cannot decide, for the user to check.

export function taskOf(graph: InferredGraph): "node" | "edge" | "graph" | "link" {
  const labelled = labelledType(graph);
  if (!labelled) return labelledEdges(graph) ? "edge" : "link";
  return labelled === graph.graphSet?.graphs ? "graph" : "node";
}

function labelAdvice(graph: InferredGraph): string[] {
  const { nodes, edges, labels, isLabelGiven, labelType } = graph;
  const [label] = labels;
  const advice: string[] = [];
  const labelled = labelledType(graph);
  if (labelled && !edges.some(({ from, to }) => from === labelled || to === labelled))
    advice.push(`No edge leads to ${show(labelled.name)}, which has the label. Check the types at the edges' ends.`);
  const alternatives: ColumnProfile[] = [];
  const chosen = new Set(labels);
  const areClasses = labels.length === 1 && labelTypeOf(labels, labelType) === "class";
  const onEdges = labelledEdges(graph);
  const rivals = taskOf(graph) === "graph" && labelled ? [labelled] : nodes;
  const tables = onEdges ? [{ table: onEdges.table, key: undefined }] : rivals.flatMap((type) => type.tables);
  for (const { table, key } of tables) {
    for (const column of table.columns) {
      const isLabel = column === label && areClasses;
      const isRival = !isLabelGiven && column !== key && !chosen.has(column);
      const problem =
        (isLabel || (isRival && labelNameScore(column, table) > 0)) &&
        classProblem(column, table.isWhole, isLabel && labelType === "class");
      if (problem)
        advice.push(
          `${table.title}: ${showColumn(column)} ${isLabel ? "cannot be learned" : "is not the label"}, as ${problem.replace(/\.$/, "")}.`,
        );
      else if (label && isRival && labelScore(column, table, undefined) >= 2) alternatives.push(column);
    }
  }
  const others = alternatives.slice(0, 5).map(showColumn).join(" or ");
  return others ? [...advice, `The label could also be ${others}. To choose, give "label".`] : advice;
}

function edgeAdvice({ edges, labels, graphSet }: InferredGraph, wantsLabel: boolean): string[] {
  if (graphSet) return [];
  return edges.flatMap(({ table, ends, isForeignKey }) =>
    table.columns.flatMap((column) => {
      const score =
        isForeignKey || ends.includes(column) || labels.includes(column) ? 0 : labelScore(column, table, undefined);
      const start = `${table.title}: ${showColumn(column)}`;
      if (score === 3 && column.distinct.size === 2 && ["0", "-1", "false"].some((no) => column.distinct.has(no)))
        return `${start} has two values, but every row is an edge. If it marks pairs that are not, remove those rows.`;
      return score === 2 && wantsLabel && labels.length === 0
        ? `${start} looks like a label. To predict it for each edge, give it as "label".`
        : [];
    }),
  );
}

/** On the tables without a time whose rows lead to examples that have one. */
function untimedRowsAdvice(graph: InferredGraph, manifest: GraphManifest): string[] {
  const labelled = labelledType(graph);
  if (!labelled || manifest.nodes[labelled.name].time === undefined) return [];
  const untimed = graph.edges.filter(
    ({ name, from, to, isForeignKey }) =>
      manifest.edges[name].time === undefined &&
      (isForeignKey ? to === labelled && from !== labelled : [from, to].includes(labelled)),
  );
  const remedy =
    "If some came later, its scores will be too good: add a column with each row's date, or leave the table out.";
  return [...new Set(untimed.map(({ table }) => table))].map(
    ({ title }) =>
      `${title} has no time, but ${show(labelled.name)} has, so a model will see all of these rows whatever an example's time. ${remedy}`,
  );
}

export function adviceOn(
  graph: InferredGraph,
  manifest: GraphManifest,
  given: string | number | false | undefined,
): string[] {
  const { edges, labels } = graph;
  const remedy = 'Add a table with two columns of ids, or give "edges" the name of one.';
  if (edges.length === 0) return [`No edges were found, and a model needs some. ${remedy}`];
  const none =
    given === false || labels.length > 0
      ? []
      : ['No label was found, so a model will predict links. To predict a column, give "label".'];
  return [
    ...ambiguousEndpointNotes(graph),
    ...graphSetNotes(graph.graphSet, taskOf(graph) === "graph"),
    ...labelAdvice(graph),
    ...none,
    ...edgeAdvice(graph, given !== false),
    ...untimedRowsAdvice(graph, manifest),
  ];
}
