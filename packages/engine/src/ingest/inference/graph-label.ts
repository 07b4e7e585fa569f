import { groupBy } from "../../platform/group-by.ts";
import { readFlag } from "../fields/label-flags.ts";
import type { TableOptions } from "../options.ts";
import { type ColumnProfile, normalizeId } from "./column-profile.ts";
import { draftAmounts, labelTypeOf } from "./draft-amounts.ts";
import { type DraftedLabel, draftLabel } from "./draft-label.ts";
import type { SampledTable } from "./find-tables.ts";
import { type InferredGraph, labelledEdges } from "./infer-graph.ts";

/** With fewer vertices than this, the rows that name them may match their labels by chance. */
const MIN_VERTICES = 10;

/** The label of a graph, and which rows of other tables it belongs to. */
export interface GraphLabel {
  /** One, or one for each target. */
  readonly columns: readonly ColumnProfile[];
  readonly option: TableOptions["label"];
  readonly areAmounts: boolean;
  readonly isOnEdges: boolean;
  /** Whether the user named it. */
  readonly isGiven: boolean;
  readonly notes: readonly string[];
  /** The label of each row of a table, or of the vertex that it names: for each such column, and each target of amounts. */
  rowLabels(table: SampledTable): readonly (readonly string[])[];
}

function draftTargets(columns: readonly ColumnProfile[]): Pick<DraftedLabel, "option" | "byRow" | "notes"> {
  const byRow = columns[0].cells.map((first, row) =>
    readFlag(first) === undefined ? "" : columns.map(({ cells }) => Number(readFlag(cells[row]))).join(""),
  );
  return { option: { columns: columns.map(({ ref }) => ref) }, byRow, notes: [] };
}

function draftColumns({ labels, labelType }: InferredGraph): Pick<GraphLabel, "option" | "notes" | "areAmounts"> & {
  readonly byRow: readonly (readonly string[])[];
} {
  if (labelTypeOf(labels, labelType) === "number") return { ...draftAmounts(labels, labelType), areAmounts: true };
  const { option, byRow, notes } = labels.length > 1 ? draftTargets(labels) : draftLabel(labels[0]);
  return { option, notes, byRow: [byRow], areAmounts: false };
}

export function graphLabel(graph: InferredGraph): GraphLabel | undefined {
  const { nodes, edges, labels, isLabelGiven } = graph;
  if (labels.length === 0) return undefined;
  const { byRow, ...drafted } = draftColumns(graph);
  const label = { ...drafted, columns: labels, isGiven: isLabelGiven };
  const edgeTable = labelledEdges(graph)?.table;
  if (edgeTable) return { ...label, isOnEdges: true, rowLabels: (table) => (table === edgeTable ? byRow : []) };

  const isOwner = ({ table }: { readonly table: SampledTable }): boolean => table.columns.includes(labels[0]);
  const type = nodes.find(({ tables }) => tables.some(isOwner));
  const owner = type?.tables.find(isOwner);
  if (!type || !owner) return undefined;
  const rowOf = new Map(owner.key.cells.map((id, row) => [normalizeId(id), row]));
  const keysByTable = groupBy(type.tables, ({ table }) => table);
  const edgesByTable = groupBy(edges, ({ table }) => table);
  return {
    ...label,
    isOnEdges: false,
    rowLabels(table) {
      const keys = (keysByTable.get(table) ?? []).map(({ key }) => key);
      const ends = (edgesByTable.get(table) ?? [])
        .flatMap(({ ends, from, to }) => ends.filter((_, side) => [from, to][side] === type))
        .filter(({ distinct }) => distinct.size >= MIN_VERTICES);
      return [...new Set([...keys, ...ends])].flatMap(({ cells }) => {
        const rows = cells.map((id) => rowOf.get(normalizeId(id)) ?? -1);
        return byRow.map((target) => rows.map((row) => target[row] ?? ""));
      });
    },
  };
}
