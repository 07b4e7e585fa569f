import { show } from "@hopgraph/gsl";
import type { Column } from "./column.ts";
import { shown } from "./contents.ts";
import { doubtfulEnds } from "./doubtful-ends.ts";
import { labelMerit } from "./label-column.ts";
import { leaks } from "./leaks.ts";
import type { Outline } from "./outline.ts";
import type { Keyed } from "./same-vertices.ts";

// What a draft cannot decide, and its user should look at.

function onLabel({ nodes, edges }: Outline, label: Column, isGiven: boolean): string[] {
  const holds = ({ table }: Keyed): boolean => table.columns.includes(label);
  const labelled = nodes.find((type) => type.tables.some(holds));
  const tables = labelled?.tables ?? [];
  const edgeEnds = edges.flatMap(({ ends }) => ends);
  const advice = tables.filter(holds).flatMap((owner) => leaks(tables, owner, label, edgeEnds));
  if (labelled && !edges.some(({ from, to }) => from === labelled || to === labelled))
    advice.push(`No edge leads to ${show(labelled.name)}, which has the label. Check the types at the edges' ends.`);
  const rivals = nodes
    .flatMap((type) => type.tables)
    .flatMap(({ table, key }) =>
      table.columns.filter((own) => own !== label && own !== key && labelMerit(own, table, undefined) >= 2),
    );
  if (!isGiven && rivals.length > 0)
    advice.push(`The label could also be ${rivals.slice(0, 5).map(shown).join(" or ")}. To choose, give "label".`);
  const spellings = new Map([...label.distinct].map((name) => [name.toLowerCase(), name]));
  const odd = [...label.distinct].find((name) => spellings.get(name.toLowerCase()) !== name);
  const usual = show(spellings.get(odd?.toLowerCase() ?? ""));
  if (odd) advice.push(`${show(odd)} and ${usual} are two classes. If they mean one, spell them alike.`);
  return advice;
}

function onEdges({ edges, label }: Outline, wantsLabel: boolean): string[] {
  return edges.flatMap(({ table, ends, isReference }) =>
    table.columns.flatMap((column) => {
      const merit = isReference || ends.includes(column) ? 0 : labelMerit(column, table, undefined);
      const start = `${table.title}: ${shown(column)}`;
      if (merit === 3 && column.distinct.size === 2 && ["0", "-1", "false"].some((no) => column.distinct.has(no)))
        return `${start} has two values, but every row is an edge. If it marks pairs that are not, remove those rows.`;
      return merit === 2 && wantsLabel && !label
        ? `${start} looks like a label, but only vertices are classified. With an id column, its rows would be vertices.`
        : [];
    }),
  );
}

export function adviceOn(outline: Outline, given: string | number | false | undefined): string[] {
  const { edges, label } = outline;
  const remedy = 'Add a table with two columns of ids, or give "edges" the name of one.';
  if (edges.length === 0) return [`No edges were found, and a model needs some. ${remedy}`];
  const none =
    given === false ? [] : ['No label was found, so a model will predict links. To classify vertices, give "label".'];
  return [
    ...doubtfulEnds(outline),
    ...(label ? onLabel(outline, label, given !== undefined) : none),
    ...onEdges(outline, given !== false),
  ];
}
