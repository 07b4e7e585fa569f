import { chooseLabel, type LabelRequest } from "../choose-label.ts";
import { ColumnProfile } from "../column-profile.ts";
import type { InferredEdgeType, InferredGraph } from "../infer-graph.ts";
import { idSampleOf } from "../key-columns.ts";
import { claimUniqueName, hasIdWord, singular } from "../name-hints.ts";
import type { InferredVertexType } from "../vertex-types.ts";
import { areSameColumns, combinedColumn, noneMarker, type RelatedTable, type TableKey } from "./related-table.ts";

/** An edge type: the rows of a table with two keys, or one key of a vertex type. */
interface RelationalEdgeType extends InferredEdgeType {
  readonly owner: RelatedTable;
  /** The columns of its two ends. A row without an id has none. */
  readonly endColumns: readonly (readonly ColumnProfile[])[];
  /** Of a key: the value that means none, if it has one. */
  readonly none?: string;
}

interface RelationalVertexType extends InferredVertexType {
  /** Absent for the values of a unique column that is not its table's id. */
  readonly owner?: RelatedTable;
}

/** The types that hold every row and every key of some tables. */
export interface RelationalTypes extends InferredGraph {
  readonly nodes: readonly RelationalVertexType[];
  readonly edges: readonly RelationalEdgeType[];
}

const mayBeEmpty = (key: TableKey): boolean =>
  key.columns.some(({ missing }) => missing > 0) || noneMarker(key) !== undefined;

/** Whether a table loses nothing as edges: each row names two others, and is of no interest by itself. */
function isEdgeTable({ table, id, keys }: RelatedTable, isReferredTo: boolean): boolean {
  if (isReferredTo || keys.length !== 2 || keys.some(mayBeEmpty)) return false;
  const inKeys = new Set(keys.flatMap(({ columns }) => columns));
  const hasOwnId = id.length === 1 && !inKeys.has(id[0]);
  return !hasOwnId || table.columns.every((column) => column === id[0] || inKeys.has(column));
}

function idColumn({ id, table }: RelatedTable): ColumnProfile {
  if (id.length > 0) return combinedColumn(id);
  return ColumnProfile.unnamed(
    -1,
    Array.from({ length: table.rows }, (_, row) => String(row)),
  );
}

/** What a key's edges are named after: `billing_address` for `billing_address_id`. */
const roleOf = (columns: readonly ColumnProfile[]): string =>
  columns.length === 1 ? columns[0].words.filter((word) => !hasIdWord([word])).join("_") : "";

function labelColumns(tables: readonly RelatedTable[], request: LabelRequest): readonly ColumnProfile[] {
  if (typeof request.given !== "string") return [];
  const roles = new Map(tables.map((own) => [own.table, { key: idColumn(own) }]));
  return chooseLabel(roles, request)?.columns ?? [];
}

export function relationalTypes(tables: readonly RelatedTable[], request: LabelRequest): RelationalTypes {
  const labels = labelColumns(tables, request);
  // An edge to the class of each row would give the label away.
  for (const own of tables)
    own.keys = own.keys.filter(({ columns }) => !columns.some((column) => labels.includes(column)));
  const referredTo = new Set(tables.flatMap(({ keys }) => keys.map(({ target }) => target)));
  const names = new Set(["__proto__"]);
  const types = new Map<RelatedTable, RelationalVertexType>();
  for (const owner of tables.filter((own) => !isEdgeTable(own, referredTo.has(own)))) {
    const { table, words } = owner;
    const name = claimUniqueName(
      words.map((word, at) => (at === words.length - 1 ? singular(word) : word)).join("_") || "row",
      names,
    );
    const key = idColumn(owner);
    types.set(owner, { name, owner, ids: idSampleOf(table, key), tables: [{ table, key }] });
  }

  const edges: RelationalEdgeType[] = [];
  function addKeyEdges(
    owner: RelatedTable,
    columns: readonly ColumnProfile[],
    to: RelationalVertexType,
    none?: string,
  ): void {
    const from = types.get(owner) as RelationalVertexType;
    const role = roleOf(columns);
    const name = claimUniqueName(`${from.name}_${role === "" || role === from.name ? to.name : role}`, names);
    const ends = [from.tables[0].key, combinedColumn(columns)] as const;
    edges.push({
      name,
      owner,
      table: owner.table,
      ends,
      endColumns: [owner.id, columns],
      from,
      to,
      isForeignKey: true,
      none,
    });
  }

  const handles: { readonly columns: readonly ColumnProfile[]; readonly type: RelationalVertexType }[] = [];
  /** A key to a column other than the id leads to a vertex for that value, and so does the row that has it. */
  function typeNamedBy({ target, references }: TableKey): RelationalVertexType {
    const own = types.get(target) as RelationalVertexType;
    if (areSameColumns(references, target.id)) return own;
    const known = handles.find(({ columns }) => areSameColumns(columns, references));
    if (known) return known.type;
    const name = claimUniqueName([own.name, ...references.flatMap(({ words }) => words), "value"].join("_"), names);
    const type = { name, ids: idSampleOf(target.table, combinedColumn(references)), tables: [] };
    handles.push({ columns: references, type });
    addKeyEdges(target, references, type);
    return type;
  }

  for (const owner of tables) {
    const { table, keys, words } = owner;
    if (types.has(owner)) {
      for (const key of keys) addKeyEdges(owner, key.columns, typeNamedBy(key), noneMarker(key));
      continue;
    }
    const [from, to] = keys.map(typeNamedBy);
    const endColumns = keys.map(({ columns }) => columns);
    const ends = [combinedColumn(endColumns[0]), combinedColumn(endColumns[1])] as const;
    const name = claimUniqueName(words.join("_") || "edge", names);
    edges.push({ name, owner, table, ends, endColumns, from, to, isForeignKey: false });
  }
  const nodes = [...types.values(), ...handles.map(({ type }) => type)];
  return { nodes, edges, labels, isLabelGiven: labels.length > 0, labelType: request.labelType, leftOut: [] };
}
