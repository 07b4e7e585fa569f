import { show } from "@hopgraph/gsl";
import { ambiguousEndpointNotes } from "./ambiguous-endpoints.ts";
import type { ColumnProfile } from "./column-profile.ts";
import { showColumn } from "./infer-columns.ts";
import type { InferredGraph } from "./infer-graph.ts";
import { labelScore } from "./label-column.ts";
import { labelLeakNotes } from "./label-leaks.ts";

// Notes on what schema inference cannot decide, for the user to check.

function labelAdvice({ nodes, edges }: InferredGraph, label: ColumnProfile, isGiven: boolean): string[] {
  const labelled = nodes.find((type) => type.tables.some(({ table }) => table.columns.includes(label)));
  const edgeEnds = edges.flatMap(({ ends }) => ends);
  const advice = labelLeakNotes(labelled?.tables ?? [], label, edgeEnds);
  if (labelled && !edges.some(({ from, to }) => from === labelled || to === labelled))
    advice.push(`No edge leads to ${show(labelled.name)}, which has the label. Check the types at the edges' ends.`);
  const alternatives = nodes
    .flatMap((type) => type.tables)
    .flatMap(({ table, key }) =>
      table.columns.filter((own) => own !== label && own !== key && labelScore(own, table, undefined) >= 2),
    );
  const others = alternatives.slice(0, 5).map(showColumn).join(" or ");
  if (!isGiven && others) advice.push(`The label could also be ${others}. To choose, give "label".`);
  const spellings = new Map([...label.distinct].map((name) => [name.toLowerCase(), name]));
  const odd = [...label.distinct].find((name) => spellings.get(name.toLowerCase()) !== name);
  const usual = show(spellings.get(odd?.toLowerCase() ?? ""));
  if (odd) advice.push(`${show(odd)} and ${usual} are two classes. If they mean one, spell them alike.`);
  return advice;
}

function edgeAdvice({ edges, label }: InferredGraph, wantsLabel: boolean): string[] {
  return edges.flatMap(({ table, ends, isForeignKey }) =>
    table.columns.flatMap((column) => {
      const score = isForeignKey || ends.includes(column) ? 0 : labelScore(column, table, undefined);
      const start = `${table.title}: ${showColumn(column)}`;
      if (score === 3 && column.distinct.size === 2 && ["0", "-1", "false"].some((no) => column.distinct.has(no)))
        return `${start} has two values, but every row is an edge. If it marks pairs that are not, remove those rows.`;
      return score === 2 && wantsLabel && !label
        ? `${start} looks like a label, but only vertices are classified. With an id column, its rows would be vertices.`
        : [];
    }),
  );
}

export function adviceOn(graph: InferredGraph, given: string | number | false | undefined): string[] {
  const { edges, label } = graph;
  const remedy = 'Add a table with two columns of ids, or give "edges" the name of one.';
  if (edges.length === 0) return [`No edges were found, and a model needs some. ${remedy}`];
  const none =
    given === false ? [] : ['No label was found, so a model will predict links. To classify vertices, give "label".'];
  return [
    ...ambiguousEndpointNotes(graph),
    ...(label ? labelAdvice(graph, label, given !== undefined) : none),
    ...edgeAdvice(graph, given !== false),
  ];
}
