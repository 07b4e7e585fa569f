import { show } from "@hopgraph/gsl";
import { groupBy } from "../../platform/group-by.ts";
import type { FormatOptions, TableOptions } from "../options.ts";
import { amountLeakNotes, followsLabel, isOfLaterYear } from "./amount-leaks.ts";
import { inferAttributes, inferPackedAttributes } from "./attributes.ts";
import { type ColumnProfile, showColumn } from "./column-profile.ts";
import { draftLabel } from "./draft-label.ts";
import type { SampledTable } from "./find-tables.ts";
import type { GraphLabel } from "./graph-label.ts";
import { graphColumnOf, type InferredGraphSet } from "./graph-set.ts";
import { labelNameScore } from "./label-column.ts";
import { copiesLabel, labelLeakNotes } from "./label-leaks.ts";
import { placeMarkers } from "./missing-markers.ts";
import { relationColumn, weightColumn } from "./special-columns.ts";
import { type DraftedSplit, draftSplit, unusedSplitReason } from "./split-columns.ts";
import { hasUnusedDates, timeColumn, unusedTimeReason } from "./time-column.ts";
import { timeFormat } from "./time-format.ts";

/** How a table is used in the graph. */
interface InferredTableUse {
  readonly kind: "nodes" | "join" | "edges";
  /** Its id and the keys that make edges, or its two ends. */
  readonly ids: readonly ColumnProfile[];
  readonly label?: GraphLabel;
  readonly graphSet?: InferredGraphSet;
  /** Whether its rows are the vertices that have the label, in this table or in a joined one. */
  readonly isLabelled?: boolean;
  /** The options already inferred from the vertex type's other tables. */
  readonly earlier?: readonly TableOptions[];
}

/** When each row came to be known, and the `format` keys that reading it needs. */
export interface RowTime {
  readonly column: ColumnProfile;
  readonly format: FormatOptions;
}

interface InferredColumns {
  readonly options: TableOptions;
  /** The cells that stand for no value in every column that they read. */
  readonly missing: readonly string[];
  /** Of a joined table, only the edges that its keys make take it. */
  readonly time?: RowTime;
  /** The options described in phrases, for the notes. */
  readonly phrases: readonly string[];
  /** On the columns that were left out, and those that may have to be. */
  readonly notes: readonly string[];
}

/** At most a line of names. */
export const showNames = (names: readonly string[]): string =>
  names.length <= 12 ? names.join(", ") : `${names.slice(0, 10).join(", ")} and ${names.length - 10} more`;

export function leftOutNotes({ title }: SampledTable, reasons: ReadonlyMap<ColumnProfile, string>): string[] {
  return [...groupBy(reasons, ([, reason]) => reason)].map(
    ([reason, own]) =>
      `${title}: left out ${showNames(own.map(([column]) => showColumn(column)))}: ${reason.replace(/\.$/, "")}.`,
  );
}

/** Whether it counts the rows, whatever its name. In a sorted table that tells the label, the split or the time. */
function countsRows({ kind, cells, isRowNumber }: ColumnProfile): boolean {
  const first = Number(cells[0]);
  const isCounting = kind === "integer" && cells.length >= 20 && (first === 0 || first === 1);
  return isRowNumber || (isCounting && cells.every((cell, row) => Number(cell) === first + row));
}

/** Whether a column is named as a label is. A passenger's `class` is none, if the user has named another. */
const isOtherLabel = (column: ColumnProfile, table: SampledTable, { isGiven }: GraphLabel): boolean =>
  labelNameScore(column, table) > 0 && !(isGiven && column.words.join() === "class");

function splitOf(
  free: readonly ColumnProfile[],
  table: SampledTable,
  { earlier = [] }: InferredTableUse,
  labels?: readonly string[],
): DraftedSplit {
  if (earlier.every(({ split }) => split === undefined)) return draftSplit(free, table, labels);
  const note = `${table.title}: the split in the file names is not used, as another table gives the split.`;
  return { columns: [], notes: table.hasSplitNames ? [note] : [] };
}

/** Infers the label, split, time, weight and attributes from the columns that are not ids. */
export function inferColumns(table: SampledTable, use: InferredTableUse): InferredColumns {
  const { kind, ids, label, graphSet, isLabelled = false, earlier = [] } = use;
  const isEdges = kind === "edges";
  const free = new Set(table.columns);
  const reasons = new Map<ColumnProfile, string>();
  function take(column: ColumnProfile | undefined): ColumnProfile | undefined {
    if (column) free.delete(column);
    return column;
  }
  function leaveOut(reasonFor: (column: ColumnProfile) => string | false | undefined): void {
    for (const column of free) {
      const reason = reasonFor(column);
      if (reason && free.delete(column)) reasons.set(column, reason);
    }
  }

  for (const column of ids) take(column);
  const targets = label?.columns.filter((column) => free.delete(column)) ?? [];
  const rowLabels = label?.rowLabels(table) ?? [];
  const split = splitOf([...free], table, use, targets.length > 0 ? rowLabels[0] : undefined);
  for (const column of split.columns) take(column);
  const hasSplit = [split.option, ...earlier.map((own) => own.split)].some((own) => own !== undefined);
  leaveOut((column) => unusedSplitReason(column, hasSplit));

  const rowTime = timeColumn([...free], isEdges ? kind : ids.length > 1 ? "keyed" : "plain", isLabelled);
  const reading = rowTime && timeFormat(rowTime, table, isLabelled);
  const time = kind === "join" ? undefined : take(rowTime);
  const isUntimed = !time && earlier[0]?.time === undefined && hasUnusedDates([...free]);
  leaveOut((column) => unusedTimeReason(column, time, kind === "join"));
  leaveOut((column) => rowLabels.some((labels) => copiesLabel(column, labels)) && "it would give the label away");
  if (label && (label.areAmounts || label.isOnEdges)) {
    const follows = (column: ColumnProfile): boolean =>
      rowLabels.some((own) => followsLabel(column, own, label.areAmounts));
    leaveOut((column) => follows(column) && "it would give the label away");
  }
  if (label)
    leaveOut((column) => isOfLaterYear(column, label.columns) && "by its name it is of a later year than the label");
  const graphColumn = isEdges && graphSet ? graphColumnOf(table, ids, graphSet) : undefined;
  leaveOut((column) => column === graphColumn && "it names the graph, which the ends already do");

  // Where edges or whole graphs are predicted, an edge's kind is an input like any other.
  const takesRelation = isEdges && !label?.isOnEdges && !graphSet;
  const relation = takesRelation ? take(relationColumn([...free], table)) : undefined;
  const weight = isEdges ? take(weightColumn([...free])) : undefined;
  leaveOut((column) => countsRows(column) && "it numbers the rows");
  // In sets of graphs, the kinds of members and of their edges are often called labels.
  const describesMembers = graphSet !== undefined && !isLabelled && targets.length === 0;
  if (label && !describesMembers)
    leaveOut(
      (column) => isOtherLabel(column, table, label) && "by its name it is another label, which may give this one away",
    );
  if (earlier[0]?.packed !== undefined) leaveOut(() => "packed attributes cannot have others beside them");

  const open = [...free];
  const taken = earlier.flatMap(({ attrs = {} }) => Object.keys(attrs));
  const inferred =
    (kind !== "join" && open.length === 1 ? inferPackedAttributes(open[0]) : undefined) ??
    inferAttributes(open, table, taken);
  const read = [...(isEdges ? ids : ids.slice(0, 1)), ...targets, ...(relation ? [relation] : [])];
  const { attrs, missing } = placeMarkers(inferred, split.columns, read, table);
  const kinds = Object.entries(attrs).map(
    ([name, attr]) => `${show(name)} (${typeof attr === "string" ? attr : attr.type})`,
  );

  // The ends of edges are not checked: neighbours that share a label are what a model should learn from.
  const keys = targets.length > 0 && !isEdges ? ids.slice(1) : [];
  const shown = [...keys, relation, weight, ...[...inferred.used.values()].flat()].filter((own) => own !== undefined);
  const leaks = label?.areAmounts
    ? amountLeakNotes(
        table,
        shown.filter((column) => !keys.includes(column)),
        rowLabels,
      )
    : rowLabels.slice(0, isEdges ? 2 : 1).flatMap((labels) => labelLeakNotes(table, shown, labels, new Set(keys)));
  // A relation that is called a label may be trained on as one.
  if (relation && labelNameScore(relation, table) > 0) {
    const others = shown.filter((column) => column !== relation);
    leaks.push(...labelLeakNotes(table, others, draftLabel(relation).byRow, new Set()));
  }
  const labelled = relation ? [relation] : targets;
  const drafted = relation ? draftLabel(relation) : targets.length > 0 ? label : undefined;
  return {
    options: {
      ...(drafted && { label: drafted.option }),
      ...(split.option !== undefined && { split: split.option }),
      ...(time && { time: time.ref }),
      ...(weight && { weight: weight.ref }),
      ...(inferred.packed !== undefined && { packed: inferred.packed }),
      ...(kinds.length > 0 && { attrs }),
    },
    missing,
    time: rowTime && { column: rowTime, format: reading?.format ?? {} },
    phrases: [
      labelled.length > 0 &&
        `label ${showNames(labelled.map(showColumn))}${drafted === label && label?.areAmounts ? " (numbers)" : ""}`,
      split.phrase,
      time && `time ${showColumn(time)}`,
      weight && `weight ${showColumn(weight)}`,
      kinds.length > 0 && `attributes ${showNames(kinds)}`,
    ].filter((phrase) => typeof phrase === "string"),
    notes: [
      ...leftOutNotes(table, new Map([...inferred.leftOut, ...reasons])),
      ...(isUntimed
        ? [`${table.title} has dates but no time, so a model may read its rows before they happened.`]
        : []),
      ...(time || ids.length > 1 ? (reading?.notes ?? []) : []),
      ...split.notes,
      ...(drafted?.notes ?? []),
      ...new Set(leaks),
    ],
  };
}
