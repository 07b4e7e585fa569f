import type { EdgeOptions, GraphManifest, NodeOptions } from "../../options.ts";
import { sourceOf } from "../build-manifest.ts";
import type { ColumnProfile } from "../column-profile.ts";
import { graphLabel } from "../graph-label.ts";
import { markTimes } from "../time-hints.ts";
import { withTimeUnits } from "../time-units.ts";
import type { RelatedTable } from "./related-table.ts";
import type { RelationalTypes } from "./relational-types.ts";
import { type TableColumns, tableColumns } from "./table-columns.ts";

export interface RelationalManifest {
  readonly manifest: GraphManifest;
  readonly columns: ReadonlyMap<RelatedTable, TableColumns>;
  /** On the units of times that are numbers. */
  readonly notes: readonly string[];
}

function refOf(columns: readonly ColumnProfile[]): NodeOptions["id"] {
  return columns.length > 1 ? columns.map(({ ref }) => ref) : (columns[0]?.ref ?? false);
}

/** `folder` is where its paths start. */
export function relationalManifest(
  tables: readonly RelatedTable[],
  types: RelationalTypes,
  folder: string,
): RelationalManifest {
  markTimes(types);
  const label = graphLabel(types);
  const referredTo = new Set(tables.flatMap(({ keys }) => keys.map(({ target }) => target)));
  const areVertices = new Set(types.nodes.map(({ owner }) => owner));
  const columns = new Map(
    tables.map((own) => {
      const kind = !areVertices.has(own) ? "edges" : own.keys.length > 0 ? "keyed" : "plain";
      return [own, tableColumns(own, { kind, isReferredTo: referredTo.has(own), label })];
    }),
  );
  const columnsOf = (own: RelatedTable): TableColumns => columns.get(own) as TableColumns;

  const nodes = types.nodes.map(({ name, owner }): [string, NodeOptions] => {
    if (!owner) return [name, {}];
    const { missing, time, options } = columnsOf(owner);
    return [name, { ...sourceOf(owner.table, missing, folder, time), id: refOf(owner.id), ...options }];
  });
  const edges = types.edges.map(({ name, owner, endColumns, from, to, isForeignKey, none }): [string, EdgeOptions] => {
    const { missing, time, options } = columnsOf(owner);
    const ends = endColumns.flat();
    // Beyond the sample, a key of numbers may be missing in the way that other columns are.
    const areNumbers = !owner.table.isWhole && ends.every(({ kind }) => kind === "integer");
    const seen = [...ends.flatMap((end) => end.markers), ...(areNumbers ? missing : [])];
    // Under `format`, a marker of one end would also empty the other, where it may be an id.
    const markers = seen.filter((marker) => !ends.some((end) => end.distinct.has(marker)));
    const entry: EdgeOptions = {
      ...sourceOf(owner.table, isForeignKey ? markers : [...markers, ...missing], folder, time),
      from: from.name,
      to: to.name,
      src: refOf(endColumns[0]),
      dst: refOf(endColumns[1]),
      unknownNodes: none === undefined ? "add" : "skip",
      // The row of an edge would be lost with it, so there an empty end stays an error.
      ...(isForeignKey && none === undefined && { emptyEnds: "skip" }),
      ...(isForeignKey ? time && { time: time.column.ref } : options),
    };
    return [name, entry];
  });
  const notes: string[] = [];
  const manifest = { nodes: Object.fromEntries(nodes), edges: Object.fromEntries(edges) };
  // Questions count in days, so times need their unit even where all have the same.
  return { manifest: withTimeUnits(manifest, types, notes, true), columns, notes };
}
