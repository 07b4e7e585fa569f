import { show } from "@hopgraph/gsl";
import type { TableOptions } from "../options.ts";
import { inferAttributes, inferPackedAttributes } from "./attributes.ts";
import type { ColumnProfile } from "./column-profile.ts";
import { cellsByPart, type SampledTable } from "./find-tables.ts";
import { duplicatesLabel, labelOption } from "./label-column.ts";
import { relationColumn, splitColumn, weightColumn } from "./special-columns.ts";
import { hasUnusedDates, timeColumn, unusedTimeReason } from "./time-column.ts";

/** How a table is used in the graph. */
interface InferredTableUse {
  readonly kind: "nodes" | "join" | "edges";
  readonly label?: ColumnProfile;
  /** Whether the keys of a vertex table make edges. */
  readonly hasKeyEdges?: boolean;
  /** The options already inferred from the vertex type's other tables. */
  readonly earlier?: readonly TableOptions[];
}

interface InferredColumns {
  readonly options: TableOptions;
  /** The columns that they read. */
  readonly used: readonly ColumnProfile[];
  /** When each row came to be known. Of a joined table, only the edges that its keys make take it. */
  readonly time?: ColumnProfile;
  /** The options described in phrases, for the notes. */
  readonly phrases: readonly string[];
  /** Notes on the columns that were left out. */
  readonly leftOut: readonly string[];
}

export const showColumn = ({ name, position }: ColumnProfile): string => (name ? show(name) : `column ${position}`);

/** At most a line of names. */
const showNames = (names: readonly string[]): string =>
  names.length <= 12 ? names.join(", ") : `${names.slice(0, 10).join(", ")} and ${names.length - 10} more`;

function leftOutNotes({ title }: SampledTable, reasons: ReadonlyMap<ColumnProfile, string>): string[] {
  return [...new Set(reasons.values())].map((reason) => {
    const names = [...reasons].filter(([, own]) => own === reason).map(([column]) => showColumn(column));
    return `${title}: left out ${showNames(names)}: ${reason.replace(/\.$/, "")}.`;
  });
}

/** Whether only training files have labels. Splitting by file would then leave nothing to evaluate on. */
const isOnlyInTraining = (label: ColumnProfile, table: SampledTable): boolean =>
  cellsByPart(label, table).every(
    (cells, part) =>
      table.splits?.[part].startsWith("train") || cells.every((cell) => cell === "" || label.markers.includes(cell)),
  );

/** Infers the label, split, time, weight and attributes from the columns that are not ids. */
export function inferColumns(
  table: SampledTable,
  free: readonly ColumnProfile[],
  { kind, label, hasKeyEdges, earlier = [] }: InferredTableUse,
): InferredColumns {
  const special: Partial<Record<"label" | "split" | "time" | "weight", ColumnProfile>> = { label };
  const rest = (): ColumnProfile[] => free.filter((column) => !Object.values(special).includes(column));
  const needsSplit = earlier.every(({ split }) => split === undefined);
  if (needsSplit) special.split = splitColumn(rest());
  const time = timeColumn(rest(), kind === "edges" ? kind : hasKeyEdges ? "keyed" : "plain");
  if (kind !== "join") special.time = time;
  if (kind === "edges") {
    special.label = relationColumn(rest(), table);
    special.weight = weightColumn(rest());
  }
  const excluded = new Map<ColumnProfile, string>();
  for (const column of rest()) {
    const untimely = unusedTimeReason(column, special.time !== undefined, kind === "join");
    if (untimely) excluded.set(column, untimely);
    if (label && duplicatesLabel(column, label)) excluded.set(column, "it would give the label away");
    if (earlier[0]?.packed !== undefined) excluded.set(column, "packed attributes cannot have others beside them");
  }
  const open = rest().filter((column) => !excluded.has(column));
  const taken = earlier.flatMap(({ attrs = {} }) => Object.keys(attrs));
  const { attrs, packed, used, leftOut } =
    (kind !== "join" && open.length === 1 ? inferPackedAttributes(open[0]) : undefined) ??
    inferAttributes(open, table, taken);
  const found = Object.entries(special).filter(([, column]) => column);
  const splits = special.split || !needsSplit || (label && isOnlyInTraining(label, table)) ? undefined : table.splits;
  const kinds = Object.entries(attrs).map(
    ([name, attr]) => `${show(name)} (${typeof attr === "string" ? attr : attr.type})`,
  );
  const isUntimed = !special.time && earlier[0]?.time === undefined && hasUnusedDates(rest());
  const untimed = `${table.title} has dates but no time, so a model may read its rows before they happened.`;
  return {
    time,
    options: {
      ...Object.fromEntries(found.map(([key, column]) => [key, column === label ? labelOption(column) : column.ref])),
      ...(splits && { split: splits }),
      ...(packed !== undefined && { packed }),
      ...(kinds.length > 0 && { attrs }),
    },
    used: [...found.map(([, column]) => column), ...used],
    phrases: [
      ...found.map(([key, column]) => `${key} ${showColumn(column)}`),
      ...(splits ? ["a split for each file"] : []),
      ...(kinds.length > 0 ? [`attributes ${showNames(kinds)}`] : []),
    ],
    leftOut: [...leftOutNotes(table, new Map([...leftOut, ...excluded])), ...(isUntimed ? [untimed] : [])],
  };
}
