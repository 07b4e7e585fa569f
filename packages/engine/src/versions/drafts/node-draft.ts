import { show } from "@hopgraph/gsl";
import { inRanges, type PausableWork } from "../../async/time-slicer.ts";
import { appendValues } from "../../columns/append.ts";
import { type Column, MASKED } from "../../columns/column.ts";
import { idText } from "../../columns/text-column.ts";
import { VersionedMapWriter } from "../../columns/versioned-map.ts";
import { type ColumnMap, type NodeTable, rowOf } from "../../tables/tables.ts";
import { InvalidUpdateRowError, type UpdatePart } from "../../updates/parsed-update.ts";
import { PIECE_ROWS, TableUpdateDraft } from "./table-draft.ts";

/** What an update does to one vertex type. The table's ids must have been prepared. */
export class NodeUpdateDraft extends TableUpdateDraft<NodeTable> {
  /** The ids of each piece of new rows, and the vertices that they are for. */
  readonly #pieceVertices: { readonly ids: Column; readonly vertices: Int32Array }[] = [];
  readonly #added = new Map<string, number>();
  readonly #written = new Set<number>();

  /** Fills `out` with the vertices of a column's ids from row `from` on, in the graph as it was before the update. */
  findBefore(ids: Column, from: number, out: Int32Array): Int32Array {
    const { table } = this;
    table.ids.find(ids, from, table.extent, out);
    if (table.count < table.extent) for (let i = 0; i < out.length; i++) if (rowOf(table, out[i]) < 0) out[i] = MASKED;
    return out;
  }

  /** The same, in the graph as the update has made it so far. */
  find(ids: Column, from: number, out: Int32Array): Int32Array {
    this.findBefore(ids, from, out);
    if (this.removed.size + this.#added.size === 0) return out;
    for (let i = 0; i < out.length; i++)
      if (out[i] === MASKED || this.removed.has(out[i])) out[i] = this.#added.get(idText(ids, from + i)) ?? MASKED;
    return out;
  }

  *remove(part: UpdatePart, skipsMissing: boolean): PausableWork<void> {
    const ids = part.columns.id;
    yield* inRanges(part.count, PIECE_ROWS, (from, to) => {
      const vertices = this.findBefore(ids, from, new Int32Array(to - from));
      for (let row = from; row < to; row++) {
        const vertex = vertices[row - from];
        if (vertex !== MASKED) this.removed.add(vertex);
        else if (skipsMissing) this.counts.skipped++;
        else throw this.unknownId(part, row, "id", 'Remove the row, or set missing to "skip".');
      }
    });
    this.counts.removed = this.removed.size;
  }

  *upsert(part: UpdatePart): PausableWork<void> {
    const given = this.conform(part);
    const ids = part.columns.id;
    yield* inRanges(part.count, PIECE_ROWS / 2, (from, to) => {
      const picks = new Int32Array(to - from).map((_, i) => from + i);
      const vertices = this.find(ids, from, new Int32Array(to - from)).map((known, i) => {
        const row = from + i;
        const vertex = known === MASKED ? this.#assignIndex(ids, row) : known;
        if (this.#written.has(vertex)) {
          const problem = `an earlier row already has the ${this.type} id ${show(idText(ids, row))}.`;
          throw new InvalidUpdateRowError(part, row, "id", `${problem} Remove or rename one of them.`);
        }
        this.#written.add(vertex);
        if (known !== MASKED) this.counts.set++;
        return vertex;
      });
      this.#push(given, part.absent, picks, vertices);
    });
  }

  /** The vertices of some rows of a column of ids. Those that are new are added, without any values. */
  findOrAdd(ids: Column, from: number, out: Int32Array): void {
    const picks: number[] = [];
    for (let i = this.find(ids, from, out).indexOf(MASKED); i >= 0; i = out.indexOf(MASKED, i + 1)) {
      const known = this.#added.size;
      out[i] = this.#assignIndex(ids, from + i);
      if (this.#added.size > known) picks.push(from + i);
    }
    if (picks.length === 0) return;
    const vertices = Int32Array.from(picks, (row) => out[row - from]);
    this.#push(new Map([["id", ids]]), {}, Int32Array.from(picks), vertices);
  }

  unknownId(part: UpdatePart, row: number, column: string, remedy: string): InvalidUpdateRowError {
    const id = show(idText(part.columns[column], row));
    return new InvalidUpdateRowError(part, row, column, `no ${this.type} has id ${id}. ${remedy}`);
  }

  /** The table of the next version. */
  *write(version: number): PausableWork<NodeTable> {
    const { table } = this;
    if (this.rows + this.removed.size === 0) return table;
    const extent = table.extent + this.#added.size;
    const written = yield* this.writeRows(version);
    let moves = table.moved && new VersionedMapWriter(table.moved, extent, 1, 0);
    const move = (vertex: number, row: number): void => {
      moves ??= new VersionedMapWriter(undefined, extent, 1, extent);
      const record = moves.add(vertex);
      moves.records[record] = row;
    };
    for (const vertex of this.removed) {
      move(vertex, MASKED);
      yield;
    }
    let { owners = new Int32Array(), stored: row } = table;
    for (const { ids, vertices } of this.#pieceVertices) {
      table.ids.add(ids, vertices);
      owners = appendValues(owners, vertices);
      for (let i = 0; i < vertices.length; i++, row++) if (vertices[i] !== row) move(vertices[i], row);
      yield;
    }
    const count = table.count + this.#added.size - this.removed.size;
    return { ...table, ...written, extent, count, owners, moved: moves?.finish() };
  }

  /** The index of a new id, assigned when it is first seen. */
  #assignIndex(ids: Column, row: number): number {
    const id = idText(ids, row);
    if (!this.#added.has(id)) this.#added.set(id, this.table.extent + this.counts.added++);
    return this.#added.get(id) as number;
  }

  #push(given: ColumnMap, absent: UpdatePart["absent"], picks: Int32Array, vertices: Int32Array): void {
    const bases = vertices.map((vertex) => (vertex < this.table.extent ? rowOf(this.table, vertex) : MASKED));
    const piece = this.compose(given, absent, picks, bases);
    this.push(piece, picks.length);
    this.#pieceVertices.push({ ids: piece.get("id") as Column, vertices });
  }
}
