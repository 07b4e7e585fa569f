import { show } from "@hopgraph/gsl";
import { type Column, idOf } from "./column.ts";
import { shown } from "./contents.ts";
import { labelMerit, repeatsLabel } from "./label-column.ts";
import type { Outline } from "./outline.ts";
import type { Keyed } from "./same-vertices.ts";

// What a draft cannot decide, and its user should look at.

/** With fewer rows than this in a class, a match with it may be chance. */
const FEWEST = 5;

/** Whether some value is had by all the rows of one class and by no other, or every value by one class alone. */
function tells(values: readonly string[], labels: readonly string[]): boolean {
  const [sizes, groups] = [new Map<string, number>(), new Map<string, { label?: string; count: number }>()];
  for (const [row, label] of labels.entries()) {
    sizes.set(label, (sizes.get(label) ?? 0) + 1);
    const { label: own, count } = groups.get(values[row]) ?? { label, count: 0 };
    groups.set(values[row], { label: own === label ? own : undefined, count: count + 1 });
  }
  const pure = [...groups.values()].filter(({ label, count }) => label !== undefined && count >= FEWEST);
  const isWholeClass = pure.some(({ label, count }) => count === sizes.get(label as string));
  return sizes.size > 1 && (isWholeClass || pure.reduce((sum, { count }) => sum + count, 0) === labels.length);
}

/** The columns of a type's tables that may hold its label in another form, as a reason for fraud does. */
function leaks(tables: readonly Keyed[], owner: Keyed, label: Column, ends: readonly Column[]): string[] {
  const labelOf = new Map(owner.key.cells.map((id, row) => [idOf(id), label.cells[row]]));
  return tables.flatMap(({ table, key }) => {
    const all = key.cells.map((id) => labelOf.get(idOf(id)) ?? "");
    const rows = [...all.keys()].filter((row) => all[row] !== "" && !label.markers.includes(all[row]));
    const labels = rows.map((row) => all[row]);
    const isLeftOut = (column: Column): boolean =>
      table === owner.table && !ends.includes(column) && repeatsLabel(column, label);
    const found = table.columns.filter((column) => {
      if (column === key || column === label || isLeftOut(column)) return false;
      const values = rows.map((row) => column.cells[row]);
      const filled = values.map((cell) => (/^(?:0+(?:[.,]0+)?)?$/.test(cell) ? "" : "filled"));
      return rows.length >= 4 * FEWEST && (tells(values, labels) || tells(filled, labels));
    });
    if (found.length === 0) return [];
    const names = found.slice(0, 10).map(shown).join(", ");
    return `${table.title}: the label can be read off ${names}. Remove from the manifest whatever will not be known when you predict.`;
  });
}

function onLabel({ nodes, edges }: Outline, label: Column, isGiven: boolean): string[] {
  const holds = ({ table }: Keyed): boolean => table.columns.includes(label);
  const tables = nodes.find((type) => type.tables.some(holds))?.tables ?? [];
  const advice = tables.filter(holds).flatMap((owner) =>
    leaks(
      tables,
      owner,
      label,
      edges.flatMap(({ ends }) => ends),
    ),
  );
  const rivals = nodes
    .flatMap((type) => type.tables)
    .flatMap(({ table, key }) =>
      table.columns.filter((own) => own !== label && own !== key && labelMerit(own, table, undefined) >= 2),
    );
  if (!isGiven && rivals.length > 0)
    advice.push(`The label could also be ${rivals.slice(0, 5).map(shown).join(" or ")}. To choose, give "label".`);
  const spellings = new Map([...label.distinct].map((name) => [name.toLowerCase(), name]));
  const odd = [...label.distinct].find((name) => spellings.get(name.toLowerCase()) !== name);
  if (odd)
    advice.push(
      `${show(odd)} and ${show(spellings.get(odd.toLowerCase()))} are two classes. If they mean one, spell them alike.`,
    );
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
  if (edges.length === 0) return ["No edges were found, and a model needs some. Add a table with two columns of ids."];
  const none =
    given === false ? [] : ['No label was found, so a model will predict links. To classify vertices, give "label".'];
  return [...(label ? onLabel(outline, label, given !== undefined) : none), ...onEdges(outline, given !== false)];
}
