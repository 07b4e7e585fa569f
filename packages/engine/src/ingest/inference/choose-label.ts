import { choices, show } from "@hopgraph/gsl";
import { invalidArgument } from "../../checks/errors.ts";
import type { ColumnProfile } from "./column-profile.ts";
import { amountReason, type LabelType } from "./draft-amounts.ts";
import type { SampledTable } from "./find-tables.ts";
import { fractionIn } from "./foreign-keys.ts";
import type { InferredGraphSet } from "./graph-set.ts";
import { labelNameScore, labelScore, matchesColumnRef, targetColumns } from "./label-column.ts";
import { hasIdWord } from "./name-hints.ts";
import type { TableRole, TableRoles } from "./table-roles.ts";

/** What the user said of the label. */
export interface LabelRequest {
  readonly given: string | false | undefined;
  readonly labelType?: LabelType;
}

interface ScoredLabel {
  readonly table: SampledTable;
  readonly columns: readonly ColumnProfile[];
  readonly score: number;
}

const idsOf = ({ key, ends }: TableRole): readonly ColumnProfile[] => ends ?? [key];

/** The score of amounts that are named as a label is, which is just below that of such classes. */
function amountScore(column: ColumnProfile, table: SampledTable, role: TableRole, labelType?: LabelType): number {
  const score = labelNameScore(column, table) - 0.25;
  if (score < 0 || hasIdWord(column.words) || column.loadError) return 0;
  if (labelType === "class") return column.isNumeric ? score : 0;
  if (!amountReason(column)) return 0;
  // Whole numbers under "label" or "target" may be a vertex's name, or another vertex.
  const mayBeIds = column.kind === "integer" && fractionIn(column.distinct, idsOf(role)[0].distinct) > 0.9;
  return mayBeIds && !labelType ? 0 : score;
}

function candidatesIn(table: SampledTable, role: TableRole, { given, labelType }: LabelRequest): ScoredLabel[] {
  const ids = idsOf(role);
  const singles = table.columns
    .filter((column) => !ids.includes(column))
    .map((column) => {
      const score =
        labelScore(column, table, given) || (given === undefined ? amountScore(column, table, role, labelType) : 0);
      return { table, columns: [column], score };
    });
  const targets = targetColumns(table, given);
  // Targets rank between a column called "label" and one called after an outcome.
  const areUsable = targets.length > 0 && !targets.some((column) => ids.includes(column));
  return [...singles, ...(areUsable ? [{ table, columns: targets, score: 2.5 }] : [])].filter(({ score }) => score > 0);
}

function noSuchLabel(roles: TableRoles, given: string): Error {
  const [owner] = [...roles].find(([{ columns }]) => columns.some((column) => matchesColumnRef(column, given))) ?? [];
  if (owner)
    return invalidArgument(`The column ${show(given)} of ${owner.title} holds ids. Choose another as the label.`);
  const columns = [...roles].flatMap(([table, role]) => table.columns.filter((own) => !idsOf(role).includes(own)));
  const parts = given.split(",").map((name) => name.trim());
  const unknown = parts.find((name) => !columns.some((column) => matchesColumnRef(column, name)));
  if (unknown === undefined)
    return invalidArgument(`The columns ${show(given)} are not in one table, as a label's must be.`);
  const names = columns.map((column) => column.name ?? String(column.position));
  return invalidArgument(`No table has a column ${show(unknown)} to take as the label. ${choices(unknown, names)}`);
}

/** One label for the whole graph, since a model predicts for one type. Edges have it only if the user names their column. */
export function chooseLabel(
  roles: TableRoles,
  request: LabelRequest,
  graphSet?: InferredGraphSet,
): ScoredLabel | undefined {
  const { given } = request;
  const ofGraphs = new Set(graphSet?.graphs.tables.map(({ table }) => table));
  // Members often have a "label" too, which is their kind.
  const rank = ({ table, score }: ScoredLabel): number => score + (ofGraphs.has(table) && score > 1 ? 10 : 0);
  const bestOf = (isVertices: boolean): ScoredLabel | undefined =>
    [...roles]
      .filter(([, { key }]) => (key !== undefined) === isVertices)
      .flatMap(([table, role]) => candidatesIn(table, role, request))
      .sort((a, b) => rank(b) - rank(a) || b.table.rows - a.table.rows)[0];
  if (typeof given !== "string") return bestOf(true);
  const found = bestOf(true) ?? bestOf(false);
  if (found) return found;
  throw noSuchLabel(roles, given);
}
