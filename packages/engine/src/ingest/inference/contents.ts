import { show } from "@hopgraph/gsl";
import type { TableOptions } from "../options.ts";
import { attributesOf, packedIn } from "./attributes.ts";
import type { Column } from "./column.ts";
import { cellsByPart, type Table } from "./find-tables.ts";
import { labelOption, repeatsLabel } from "./label-column.ts";
import { relationColumn, splitColumn, timeColumn, weightColumn } from "./special-columns.ts";

/** What a table is for. */
interface Use {
  readonly kind: "nodes" | "join" | "edges";
  readonly label?: Column;
  /** What other tables give the same vertex type. */
  readonly earlier?: readonly TableOptions[];
}

interface Contents {
  readonly options: TableOptions;
  /** The columns that they read. */
  readonly used: readonly Column[];
  /** The same in phrases. */
  readonly facts: readonly string[];
  /** Sentences on the other columns. */
  readonly leftOut: readonly string[];
}

export const shown = ({ name, position }: Column): string => (name ? show(name) : `column ${position}`);

/** At most a line of names. */
const listed = (names: readonly string[]): string =>
  names.length <= 12 ? names.join(", ") : `${names.slice(0, 10).join(", ")} and ${names.length - 10} more`;

function leftOutNotes({ title }: Table, reasons: ReadonlyMap<Column, string>): string[] {
  return [...new Set(reasons.values())].map((reason) => {
    const names = [...reasons].filter(([, own]) => own === reason).map(([column]) => shown(column));
    return `${title}: left out ${listed(names)}: ${reason.replace(/\.$/, "")}.`;
  });
}

/** If so, the files' splits would leave a model nothing to be scored on. */
const isOnlyInTraining = (label: Column, table: Table): boolean =>
  cellsByPart(label, table).every(
    (cells, part) =>
      table.splits?.[part].startsWith("train") || cells.every((cell) => cell === "" || label.markers.includes(cell)),
  );

/** What the columns other than ids become. */
export function contentsOf(table: Table, free: readonly Column[], { kind, label, earlier = [] }: Use): Contents {
  const special: Partial<Record<"label" | "split" | "time" | "weight", Column>> = { label };
  const rest = (): Column[] => free.filter((column) => !Object.values(special).includes(column));
  const needsSplit = earlier.every(({ split }) => split === undefined);
  if (needsSplit) special.split = splitColumn(rest());
  if (kind !== "join") special.time = timeColumn(rest(), kind === "edges");
  if (kind === "edges") {
    special.label = relationColumn(rest(), table);
    special.weight = weightColumn(rest());
  }
  const barred = new Map<Column, string>();
  for (const column of rest()) {
    if (label && repeatsLabel(column, label)) barred.set(column, "it would give the label away");
    if (earlier[0]?.packed !== undefined) barred.set(column, "packed attributes cannot have others beside them");
  }
  const open = rest().filter((column) => !barred.has(column));
  const taken = earlier.flatMap(({ attrs = {} }) => Object.keys(attrs));
  const { attrs, packed, used, leftOut } =
    (kind !== "join" && open.length === 1 ? packedIn(open[0]) : undefined) ?? attributesOf(open, table, taken);
  const found = Object.entries(special).filter(([, column]) => column);
  const splits = special.split || !needsSplit || (label && isOnlyInTraining(label, table)) ? undefined : table.splits;
  const kinds = Object.entries(attrs).map(
    ([name, attr]) => `${show(name)} (${typeof attr === "string" ? attr : attr.type})`,
  );
  return {
    options: {
      ...Object.fromEntries(found.map(([key, column]) => [key, column === label ? labelOption(column) : column.ref])),
      ...(splits && { split: splits }),
      ...(packed !== undefined && { packed }),
      ...(kinds.length > 0 && { attrs }),
    },
    used: [...found.map(([, column]) => column), ...used],
    facts: [
      ...found.map(([key, column]) => `${key} ${shown(column)}`),
      ...(splits ? ["a split for each file"] : []),
      ...(kinds.length > 0 ? [`attributes ${listed(kinds)}`] : []),
    ],
    leftOut: leftOutNotes(table, new Map([...leftOut, ...barred])),
  };
}
