import { show } from "@hopgraph/gsl";
import { ambiguousEndpointNotes } from "./ambiguous-endpoints.ts";
import type { ColumnProfile } from "./column-profile.ts";
import { showColumn } from "./column-profile.ts";
import { classProblem } from "./draft-label.ts";
import type { InferredGraph } from "./infer-graph.ts";
import { labelNameScore, labelScore } from "./label-column.ts";

// Notes on what schema inference cannot decide, for the user to check.

function labelAdvice({ nodes, edges, labels, isLabelGiven }: InferredGraph): string[] {
  const [label] = labels;
  const advice: string[] = [];
  const labelled = nodes.find((type) => type.tables.some(({ table }) => table.columns.includes(label)));
  if (labelled && !edges.some(({ from, to }) => from === labelled || to === labelled))
    advice.push(`No edge leads to ${show(labelled.name)}, which has the label. Check the types at the edges' ends.`);
  const alternatives: ColumnProfile[] = [];
  const chosen = new Set(labels);
  for (const { table, key } of nodes.flatMap((type) => type.tables)) {
    for (const column of table.columns) {
      const isLabel = column === label && labels.length === 1;
      const isRival = !isLabelGiven && column !== key && !chosen.has(column);
      const problem =
        (isLabel || (isRival && labelNameScore(column, table) > 0)) && classProblem(column, table.isWhole);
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

function edgeAdvice({ edges, labels }: InferredGraph, wantsLabel: boolean): string[] {
  return edges.flatMap(({ table, ends, isForeignKey }) =>
    table.columns.flatMap((column) => {
      const score = isForeignKey || ends.includes(column) ? 0 : labelScore(column, table, undefined);
      const start = `${table.title}: ${showColumn(column)}`;
      if (score === 3 && column.distinct.size === 2 && ["0", "-1", "false"].some((no) => column.distinct.has(no)))
        return `${start} has two values, but every row is an edge. If it marks pairs that are not, remove those rows.`;
      return score === 2 && wantsLabel && labels.length === 0
        ? `${start} looks like a label, but only vertices are classified. With an id column, its rows would be vertices.`
        : [];
    }),
  );
}

export function adviceOn(graph: InferredGraph, given: string | number | false | undefined): string[] {
  const { edges, labels } = graph;
  const remedy = 'Add a table with two columns of ids, or give "edges" the name of one.';
  if (edges.length === 0) return [`No edges were found, and a model needs some. ${remedy}`];
  const none =
    given === false || labels.length > 0
      ? []
      : ['No label was found, so a model will predict links. To classify vertices, give "label".'];
  return [...ambiguousEndpointNotes(graph), ...labelAdvice(graph), ...none, ...edgeAdvice(graph, given !== false)];
}
