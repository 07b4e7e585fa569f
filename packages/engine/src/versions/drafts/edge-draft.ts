import { LIMITS, show } from "@hopgraph/gsl";
import { inRanges, type PausableWork } from "../../async/time-slicer.ts";
import { limitExceeded } from "../../checks/errors.ts";
import { argsort } from "../../columns/argsort.ts";
import { pick } from "../../columns/array-ops.ts";
import { type Column, HEAP, MASKED } from "../../columns/column.ts";
import { extendView } from "../../columns/extendable.ts";
import { gather } from "../../columns/gather.ts";
import { idText } from "../../columns/text-column.ts";
import type { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import { columnValues, type EdgeTable, edgeListOf, plainColumn } from "../../tables/tables.ts";
import { InvalidUpdateRowError, type ParsedUpdate, type UpdatePart } from "../../updates/parsed-update.ts";
import { DuplicateEdgeFilter } from "./duplicate-edges.ts";
import { EdgeFinder } from "./edge-finder.ts";
import { edgesAfter } from "./edges-after.ts";
import type { NodeUpdateDraft } from "./node-draft.ts";
import { PIECE_ROWS, TableUpdateDraft } from "./table-draft.ts";

export type UnknownNodePolicy = NonNullable<ParsedUpdate["unknownNodes"]>;

const ENDS = ["src", "dst"] as const;

/** What an update does to one edge type. An edge that is set is removed, and added again with its new values. */
export class EdgeUpdateDraft extends TableUpdateDraft<EdgeTable> {
  readonly #replaced = new Set<number>();
  /** How many pieces hold edges that are set; they come first. */
  #setPieces = 0;

  constructor(
    type: string,
    private readonly derived: DerivedIndexes,
    private readonly ends: readonly NodeUpdateDraft[],
  ) {
    super(type, derived.edges(type));
  }

  *remove(part: UpdatePart, skipsMissing: boolean): PausableWork<void> {
    yield* this.#eachNamed(part, skipsMissing, false, (_, edges) => {
      for (const edge of edges) this.#drop(edge);
    });
  }

  /** Removes the edges of the vertices that the update removes. */
  *detach(): PausableWork<void> {
    for (const [side, { removed }] of this.ends.entries()) {
      if (removed.size === 0) continue;
      const finder = yield* EdgeFinder.of(this.derived, this.type);
      for (const vertex of removed) {
        const edges = finder.at(vertex, ENDS[side]);
        yield* inRanges(edges.length, PIECE_ROWS, (from, to) => {
          for (let i = from; i < to; i++) this.#drop(edges[i]);
        });
      }
    }
  }

  *set(part: UpdatePart, skipsMissing: boolean): PausableWork<void> {
    const picks: number[] = [];
    const bases: number[] = [];
    yield* this.#eachNamed(part, skipsMissing, true, (row, edges) => {
      if (this.#replaced.has(edges[0]))
        throw new InvalidUpdateRowError(part, row, "src", "an earlier row already sets this edge. Remove one of them.");
      for (const edge of edges) {
        this.#replaced.add(edge);
        picks.push(row);
        bases.push(edge);
      }
    });
    for (const edge of bases) this.#drop(edge, "set");
    const given = this.conform(part);
    const { src, dst } = edgeListOf(this.table);
    yield* inRanges(picks.length, PIECE_ROWS, (from, to) => {
      const edges = Int32Array.from(bases.slice(from, to));
      const piece = this.compose(given, part.absent, Int32Array.from(picks.slice(from, to)), edges);
      this.#push(piece, pick(src, edges), pick(dst, edges));
    });
    this.#setPieces = this.pieces.length;
  }

  /** `unknown` says what to do with an unknown vertex at each end. */
  *add(part: UpdatePart, unknown: readonly UnknownNodePolicy[]): PausableWork<void> {
    const ends = [yield* this.#locate(part, 0, unknown[0]), yield* this.#locate(part, 1, unknown[1])];
    const times = part.columns.time?.values as Float64Array | undefined;
    const given = this.conform(part);
    const order = times && argsort(times);
    const none = new Int32Array(PIECE_ROWS).fill(MASKED);
    yield* inRanges(part.count, PIECE_ROWS, (from, to) => {
      const picks = new Int32Array(to - from);
      const src = new Int32Array(to - from);
      const dst = new Int32Array(to - from);
      let kept = 0;
      for (let i = from; i < to; i++) {
        picks[kept] = order ? order[i] : i;
        src[kept] = ends[0][picks[kept]];
        dst[kept] = ends[1][picks[kept]];
        if (src[kept] !== MASKED && dst[kept] !== MASKED) kept++;
      }
      this.counts.skipped += to - from - kept;
      this.counts.added += kept;
      const piece = this.compose(given, part.absent, picks.subarray(0, kept), none.subarray(0, kept));
      this.#push(piece, src.subarray(0, kept), dst.subarray(0, kept));
    });
  }

  /** Drops the new rows of an undirected type that repeat an edge or each other. */
  *merge(): PausableWork<void> {
    const { pieces, rows } = this;
    if (this.table.directed || rows === 0) return;
    const finder = yield* EdgeFinder.of(this.derived, this.type);
    const duplicates = new DuplicateEdgeFilter(this.table, finder, this.removed, rows);
    yield* inRanges(pieces.length, 1, (piece) => duplicates.countPairs(pieces[piece]));
    yield* inRanges(pieces.length, 1, (piece) => {
      const count = edgeListOf({ columns: pieces[piece] }).src.length;
      const kept = duplicates.distinct(pieces[piece]);
      if (kept.length === count) return;
      pieces[piece] = new Map([...pieces[piece]].map(([name, column]) => [name, gather(column, kept, HEAP)]));
      this.rows -= count - kept.length;
      this.counts.merged += count - kept.length;
      if (piece >= this.#setPieces) this.counts.added -= count - kept.length;
    });
  }

  /** The table of the next version. */
  *write(version: number): PausableWork<EdgeTable> {
    if (this.rows + this.removed.size === 0) return this.table;
    const written = { ...(yield* this.writeRows(version)) };
    const flags = columnValues<Int32Array>(this.table, "set");
    const setRows = this.rows - this.counts.added;
    if (this.rows > 0 && (flags || setRows > 0)) {
      const { stored } = this.table;
      const values = extendView(flags ?? new Int32Array(), written.stored).fill(1, stored, stored + setRows);
      written.columns = new Map(written.columns).set("set", plainColumn(values));
    }
    return yield* edgesAfter(this.table, written, this.removed, version);
  }

  *#locate(part: UpdatePart, side: number, unknown: UnknownNodePolicy): PausableWork<Int32Array> {
    const nodes = this.ends[side];
    const ids = part.columns[ENDS[side]];
    const vertices = new Int32Array(part.count);
    yield* inRanges(part.count, PIECE_ROWS, (from, to) => {
      const found = vertices.subarray(from, to);
      if (unknown === "add") return nodes.findOrAdd(ids, from, found);
      const at = nodes.find(ids, from, found).indexOf(MASKED);
      if (at < 0 || unknown === "skip") return;
      const remedy = 'Add it in this update or an earlier one, or set unknownNodes to "add" or "skip".';
      throw nodes.unknownId(part, from + at, ENDS[side], remedy);
    });
    return vertices;
  }

  /** Visits the edges between each row's `src` and `dst`; with `skipsRemoved`, only those that the update has kept. */
  *#eachNamed(
    part: UpdatePart,
    skipsMissing: boolean,
    skipsRemoved: boolean,
    visit: (row: number, edges: number[]) => void,
  ): PausableWork<void> {
    const finder = yield* EdgeFinder.of(this.derived, this.type);
    const ids = ENDS.map((end) => part.columns[end]);
    yield* inRanges(part.count, 64, (from, to) => {
      const [src, dst] = this.ends.map((nodes, side) => nodes.findBefore(ids[side], from, new Int32Array(to - from)));
      const between = finder.between(src, dst);
      for (let row = from; row < to; row++) {
        const found = between.get(row - from) ?? [];
        const edges = found.filter((edge) => !skipsRemoved || !this.removed.has(edge) || this.#replaced.has(edge));
        if (edges.length > 0) visit(row, edges);
        else if (skipsMissing) this.counts.skipped++;
        else {
          const [a, b] = ids.map((column) => show(idText(column, row)));
          const problem = `there is no ${this.type} edge from ${a} to ${b}. Remove the row, or set missing to "skip".`;
          const lacksOnlyDst = src[row - from] !== MASKED && dst[row - from] === MASKED;
          throw new InvalidUpdateRowError(part, row, lacksOnlyDst ? "dst" : "src", problem);
        }
      }
    });
  }

  #drop(edge: number, as: "removed" | "set" = "removed"): void {
    if (this.removed.has(edge)) return;
    const most = LIMITS.updateRows;
    if (this.removed.size >= most)
      throw limitExceeded(`An update may remove ${most} edges of a type, and this removes more. Split it.`);
    this.removed.add(edge);
    this.counts[as]++;
  }

  #push(piece: Map<string, Column>, src: Int32Array, dst: Int32Array): void {
    this.push(piece.set("src", plainColumn(src)).set("dst", plainColumn(dst)), src.length);
  }
}
