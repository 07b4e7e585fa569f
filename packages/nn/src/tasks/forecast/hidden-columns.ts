import { choices, type ForeignKey, type RelationalColumn, type RelationalTable, show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import type { ForecastView } from "./forecast-view.ts";

/** What the option `hide` and a question's own target keep from a model. */
export interface HiddenColumns {
  /** Columns and keys of an example's own row. */
  readonly own: ReadonlySet<string>;
  /** A table with the columns and keys that other rows may show, or nothing if all of it is hidden. */
  visible(table: RelationalTable): RelationalTable | undefined;
}

type Hideable = RelationalTable | RelationalColumn | ForeignKey;

const namesOf = ({ name, type }: RelationalTable): string[] => [...new Set([name, type])];

export function hiddenColumns(view: ForecastView, hide: readonly string[] = []): HiddenColumns {
  const { entity, question, readsOwnHistory } = view;
  const ownNames = [...entity.columns, ...entity.keys].map(({ name }) => name);
  const own = new Set(question.ownColumns);
  const everywhere = new Set<Hideable>();
  const targets = new Map<string, Hideable>();
  for (const table of view.tables.tables)
    for (const name of namesOf(table)) {
      if (table !== entity) targets.set(name, table);
      for (const column of [...table.columns, ...(table.of === "nodes" ? table.keys : [])])
        targets.set(`${name}.${column.name}`, column);
    }
  const find = (given: string, names: readonly string[]): string | undefined =>
    names.find((name) => name === given) ?? names.find((name) => name.toLowerCase() === given.toLowerCase());
  for (const given of hide) {
    const name = find(given, [...ownNames, ...targets.keys()]);
    if (name === undefined)
      throw badArgument(
        `There is no ${show(given)} to hide. Name a column of ${show(entity.name)}, another table, or table.column. ${choices(given, given.includes(".") ? [...targets.keys()] : [...ownNames, ...view.tables.tables.map((table) => table.name)])}`,
      );
    const column = [...entity.columns, ...entity.keys].find((one) => one.name === name);
    if (ownNames.includes(name)) own.add(name);
    else everywhere.add(targets.get(name) as Hideable);
    // An entity that is asked about at many moments has no earlier rows that would have the column by then.
    if (column && readsOwnHistory) everywhere.add(column);
  }
  return {
    own,
    visible(table) {
      const isShown = (part: Hideable): boolean => !everywhere.has(part);
      return isShown(table)
        ? { ...table, columns: table.columns.filter(isShown), keys: table.keys.filter(isShown) }
        : undefined;
    },
  };
}
