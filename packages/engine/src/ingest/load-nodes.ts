import { show } from "@hopgraph/gsl";
import { MASKED } from "../columns/column.ts";
import { EXTENDABLE } from "../columns/extendable.ts";
import { gather } from "../columns/gather.ts";
import { type NodeTable, newNodeTable } from "../tables/tables.ts";
import { VertexIdLookup } from "../tables/vertex-ids.ts";
import type { AttrSpec, JoinSpec, NodeSpec } from "./check-manifest.ts";
import { dataFieldParsers, type ParsedColumns } from "./fields/data-fields.ts";
import type { FieldParser } from "./fields/field-parser.ts";
import type { VertexIdResolver } from "./fields/ids.ts";
import { keyColumns } from "./fields/keys.ts";
import { maskEntries } from "./fields/splits.ts";
import type { ColumnRef, SplitMasks } from "./options.ts";
import { addedVertices, readSettingsOf, type TableReadSettings } from "./read-settings.ts";
import { readTable } from "./read-table.ts";
import type { LoadSession } from "./sources/load-session.ts";

function uniqueIdField(spec: NodeSpec, ids: VertexIdResolver): FieldParser {
  return {
    columns: keyColumns(spec.id),
    readsIds: true,
    read(parts) {
      const cells = ids.cellsOf(parts);
      const first = ids.index.size;
      const indices = new Int32Array(cells.count);
      ids.read(cells, "add", indices);
      const repeat = indices.findIndex((index, i) => index !== first + i);
      if (repeat < 0) return;
      const id = show(cells.text(repeat));
      const spellings =
        parts.length > 1 && !ids.isDeclared ? ' If parts such as 1.0 and 1 differ, set idType to "text".' : "";
      const remedy = `Remove or rename one of them.${spellings}`;
      throw cells.errorAt(repeat, `an earlier row already has the ${ids.type} id ${id}. ${remedy}`);
    },
  };
}

/** What a joined table adds to its vertex type. */
interface JoinedTable {
  readonly data: ParsedColumns;
  /** How an update names the same columns. */
  readonly spec: Pick<NodeSpec, "label" | "split" | "attrs">;
  /** How the table itself was read. */
  readonly readSettings: TableReadSettings;
}

/** Replaces positions by names: an update has the layout of the type's main table, not that of the joined one. */
function withColumnNames(spec: JoinedTable["spec"], header?: readonly string[]): JoinedTable["spec"] {
  const { label, split, attrs } = spec;
  const nameOf = (ref: ColumnRef, otherwise: string): string =>
    typeof ref === "string" ? ref : header?.[ref]?.trim() || otherwise;
  const targets = label?.columns && { columns: label.columns.map((ref, i) => nameOf(ref, `label_${i}`)) };
  const namedMasks = (masks: SplitMasks): SplitMasks => ({
    ...masks,
    ...Object.fromEntries(maskEntries(masks).map(([name, ref]) => [name, nameOf(ref, `${name}_mask`)])),
  });
  const named = Object.entries(attrs).map(([name, attr]): [string, AttrSpec] => [
    name,
    {
      ...attr,
      ...(attr.column !== undefined && { column: nameOf(attr.column, name) }),
      ...(attr.columns && { columns: attr.columns.map((ref, i) => nameOf(ref, `${name}_${i}`)) }),
      ...(attr.values !== undefined && { values: nameOf(attr.values, `${name}_values`) }),
    },
  ]);
  return {
    ...(label && { label: { ...label, column: nameOf(label.column, "label"), ...targets } }),
    ...(split !== undefined && { split: typeof split === "object" ? namedMasks(split) : nameOf(split, "split") }),
    attrs: Object.fromEntries(named),
  };
}

/** Reads more columns for a vertex type. They are finished by the function returned, once all its vertices are known. */
async function joinTable(join: JoinSpec, ids: VertexIdResolver, session: LoadSession): Promise<() => JoinedTable> {
  const spec: NodeSpec = { ...join, id: join.id ?? 0, defaultedIds: join.id === undefined ? ["id"] : [] };
  const rowOf: number[] = [];
  let rows = 0;
  const idField: FieldParser = {
    columns: keyColumns(spec.id),
    readsIds: true,
    read(parts) {
      const cells = ids.cellsOf(parts);
      ids.clearMissing(cells, spec.format.missing);
      const indices = new Int32Array(cells.count);
      ids.read(cells, "add", indices);
      while (rowOf.length < ids.index.size) rowOf.push(MASKED);
      for (const [i, index] of indices.entries()) {
        if (rowOf[index] !== MASKED) {
          const id = show(cells.text(i));
          throw cells.errorAt(i, `an earlier row already has the ${ids.type} id ${id}. Remove one of them.`);
        }
        rowOf[index] = rows++;
      }
    },
  };
  const fields = dataFieldParsers(ids.type, spec, session.notes);
  const before = ids.index.size;
  const read = await readTable(ids.type, spec, [idField, ...fields.fields], session);
  const added = `${ids.index.size - before} of the ${rows} ids of a joined table`;
  if (ids.index.size > before) session.notes.add(`${ids.type}: ${added} are new, and were added as vertices.`);
  return () => {
    // A vertex that the table lacks gets a last row, which has no values.
    const { data, spec: learned } = fields.finish(rows + 1);
    const order = Int32Array.from({ length: ids.index.size }, (_, index) => (rowOf[index] >= 0 ? rowOf[index] : rows));
    const columns = new Map([...data.columns].map(([name, column]) => [name, gather(column, order, EXTENDABLE)]));
    const readSettings = readSettingsOf(learned, read);
    return { data: { ...data, columns }, spec: withColumnNames(learned, read.header), readSettings };
  };
}

/** Finishes a vertex table. It is called after the edges are read, since they may add vertices. */
type NodeTableFinisher = () => { table: NodeTable; readSettings: TableReadSettings };

export async function loadNodes(
  spec: NodeSpec,
  ids: VertexIdResolver,
  session: LoadSession,
): Promise<NodeTableFinisher> {
  const fields = dataFieldParsers(ids.type, spec, session.notes);
  const idFields = spec.id === false ? [] : [uniqueIdField(spec, ids)];
  const read = await readTable(ids.type, spec, [...idFields, ...fields.fields], session);
  if (spec.id === false) ids.addRowNumbers(read.rows);

  const joins: (() => JoinedTable)[] = [];
  for (const join of spec.join ?? []) joins.push(await joinTable(join, ids, session));
  const inTables = ids.index.size;
  return () => {
    const { index } = ids;
    const own = fields.finish(index.size);
    const joined = joins.map((finish) => finish());
    const parts = [own, ...joined];
    const data = {
      columns: new Map([["id", index.column()], ...parts.flatMap(({ data }) => [...data.columns])]),
      vocabularies: new Map(parts.flatMap(({ data }) => [...data.vocabularies])),
      attrs: Object.assign({}, ...parts.map(({ data }) => data.attrs)),
      targets: parts.find(({ data }) => data.targets)?.data.targets,
    };
    const specs = parts.map((part) => part.spec);
    const learned = Object.assign({}, ...specs, { attrs: Object.assign({}, ...specs.map(({ attrs }) => attrs)) });
    return {
      table: newNodeTable(data, new VertexIdLookup(index)),
      readSettings: {
        ...readSettingsOf(learned, read, own.times),
        ...(spec.source !== undefined && index.size > inTables && { added: addedVertices(index.column(), inTables) }),
        ...(joined.length > 0 && { joined: joined.map(({ readSettings }) => readSettings) }),
      },
    };
  };
}
