import { HopgraphError, LIMITS, show } from "@hopgraph/gsl";
import { type Column, HEAP, MASKED } from "../../../columns/column.ts";
import { gather } from "../../../columns/gather.ts";
import { idText } from "../../../columns/id-text.ts";
import { stableOrder } from "../../../columns/order.ts";
import { inRanges, type Work } from "../../../pace.ts";
import { BadRow, type Change, type Part } from "../../../updates/change.ts";
import type { Derived } from "../derived.ts";
import { type EdgeTable, edgeListOf, plainColumn } from "../tables.ts";
import { EdgeFinder } from "./edge-finder.ts";
import { edgesAfter } from "./edges-after.ts";
import type { NodeDraft } from "./node-draft.ts";
import { Repeats } from "./repeats.ts";
import { PIECE, TableDraft } from "./table-draft.ts";

export type UnknownNodes = NonNullable<Change["unknownNodes"]>;

const ENDS = ["src", "dst"] as const;

/** What an update does to one edge type. An edge that is set is removed, and added again with its new values. */
export class EdgeDraft {
  readonly #table: EdgeTable;
  readonly #rows: TableDraft;
  readonly #removed = new Set<number>();
  readonly #replaced = new Set<number>();
  #repeats?: Repeats;

  constructor(
    readonly type: string,
    private readonly derived: Derived,
    private readonly ends: readonly NodeDraft[],
  ) {
    this.#table = derived.edges(type);
    this.#rows = new TableDraft(type, this.#table);
  }

  get counts(): TableDraft["counts"] {
    return this.#rows.counts;
  }

  *remove(part: Part, skipsMissing: boolean): Work<void> {
    yield* this.#eachNamed(part, skipsMissing, false, (_, edges) => {
      for (const edge of edges) this.#drop(edge);
    });
  }

  /** Removes the edges of the vertices that the update removes. */
  *detach(): Work<void> {
    for (const [side, { removed }] of this.ends.entries()) {
      if (removed.size === 0) continue;
      const finder = yield* EdgeFinder.of(this.derived, this.type);
      for (const vertex of removed) {
        const edges = finder.at(vertex, ENDS[side]);
        yield* inRanges(edges.length, PIECE, (from, to) => {
          for (let i = from; i < to; i++) this.#drop(edges[i]);
        });
      }
    }
  }

  *set(part: Part, skipsMissing: boolean): Work<void> {
    const [picks, bases]: number[][] = [[], []];
    yield* this.#eachNamed(part, skipsMissing, true, (row, edges) => {
      if (this.#replaced.has(edges[0]))
        throw new BadRow(part, row, "src", "an earlier row already sets this edge. Remove one of them.");
      for (const edge of edges) {
        this.#replaced.add(edge);
        picks.push(row);
        bases.push(edge);
      }
    });
    for (const edge of bases) this.#drop(edge, "set");
    const [given, { src, dst }] = [this.#rows.conform(part), edgeListOf(this.#table)];
    const repeats = yield* this.#findRepeats();
    yield* inRanges(picks.length, PIECE, (from, to) => {
      const [rows, edges] = [picks, bases].map((list) => Int32Array.from(list.slice(from, to)));
      const piece = this.#rows.compose(given, part.absent, rows, edges);
      this.#push(
        piece,
        [src, dst].map((ends) => edges.map((edge) => ends[edge])),
        repeats,
      );
    });
  }

  /** `unknown` says what to do with an unknown vertex at each end. */
  *add(part: Part, unknown: readonly UnknownNodes[]): Work<void> {
    const ends = [yield* this.#locate(part, 0, unknown[0]), yield* this.#locate(part, 1, unknown[1])];
    const times = part.columns.time?.values as Float64Array | undefined;
    const [given, order, repeats] = [this.#rows.conform(part), times && stableOrder(times), yield* this.#findRepeats()];
    const none = new Int32Array(PIECE).fill(MASKED);
    yield* inRanges(part.count, PIECE / 2, (from, to) => {
      const all = new Int32Array(to - from);
      let kept = 0;
      for (let i = from; i < to; i++) {
        const row = order ? order[i] : i;
        if (ends[0][row] !== MASKED && ends[1][row] !== MASKED) all[kept++] = row;
      }
      const picks = all.subarray(0, kept);
      this.counts.skipped += all.length - kept;
      const piece = this.#rows.compose(given, part.absent, picks, none.subarray(0, kept));
      this.counts.added += this.#push(
        piece,
        ends.map((vertices) => picks.map((row) => vertices[row])),
        repeats,
      );
    });
  }

  checkSize(): void {
    this.#rows.checkSize(LIMITS.edges);
  }

  /** The table of the next version. */
  *write(version: number): Work<EdgeTable> {
    if (this.#rows.rows + this.#removed.size === 0) return this.#table;
    return yield* edgesAfter(this.#table, yield* this.#rows.write(version), this.#removed, version);
  }

  *#locate(part: Part, side: number, unknown: UnknownNodes): Work<Int32Array> {
    const [nodes, ids, vertices] = [this.ends[side], part.columns[ENDS[side]], new Int32Array(part.count)];
    const find = nodes.finder(ids);
    yield* inRanges(part.count, PIECE, (from, to) => {
      if (unknown === "add") return nodes.findOrAdd(ids, from, vertices.subarray(from, to));
      for (let row = from; row < to; row++) {
        vertices[row] = find(row);
        if (vertices[row] !== MASKED || unknown === "skip") continue;
        const remedy = 'Add it in this update or an earlier one, or set unknownNodes to "add" or "skip".';
        throw new BadRow(part, row, ENDS[side], `${nodes.lacks(ids, row)} ${remedy}`);
      }
    });
    return vertices;
  }

  /** Visits the edges that each row names by their ends; with `isLeft`, only those that the update has not removed. */
  *#eachNamed(
    part: Part,
    skipsMissing: boolean,
    isLeft: boolean,
    visit: (row: number, edges: number[]) => void,
  ): Work<void> {
    const finder = yield* EdgeFinder.of(this.derived, this.type);
    const ids = ENDS.map((end) => part.columns[end]);
    const finds = this.ends.map((nodes, side) => nodes.finderBefore(ids[side]));
    yield* inRanges(part.count, 64, (from, to) => {
      const [src, dst] = finds.map((find) => new Int32Array(to - from).map((_, i) => find(from + i)));
      const between = finder.between(src, dst);
      for (let row = from; row < to; row++) {
        const found = between.get(row - from) ?? [];
        const edges = isLeft ? found.filter((edge) => !this.#removed.has(edge) || this.#replaced.has(edge)) : found;
        if (edges.length > 0) visit(row, edges);
        else if (skipsMissing) this.counts.skipped++;
        else {
          const [a, b] = ids.map((column) => show(idText(column, row)));
          const problem = `there is no ${this.type} edge from ${a} to ${b}. Remove the row, or set missing to "skip".`;
          throw new BadRow(
            part,
            row,
            src[row - from] !== MASKED && dst[row - from] === MASKED ? "dst" : "src",
            problem,
          );
        }
      }
    });
  }

  #drop(edge: number, as: "removed" | "set" = "removed"): void {
    if (this.#removed.has(edge)) return;
    if (this.#removed.size >= LIMITS.updateRows)
      throw new HopgraphError(
        "LIMIT_EXCEEDED",
        `An update may remove ${LIMITS.updateRows} edges of a type, and this removes more. Split it.`,
      );
    this.#removed.add(edge);
    this.counts[as]++;
  }

  *#findRepeats(): Work<Repeats | undefined> {
    if (!this.#table.directed)
      this.#repeats ??= new Repeats(this.#table, yield* EdgeFinder.of(this.derived, this.type), this.#removed);
    return this.#repeats;
  }

  /** Returns how many of the rows are kept. */
  #push(piece: Map<string, Column>, [src, dst]: readonly Int32Array[], repeats?: Repeats): number {
    piece.set("src", plainColumn(src)).set("dst", plainColumn(dst));
    const kept = repeats?.distinct(piece);
    const count = kept?.length ?? src.length;
    if (kept && count < src.length) for (const [name, column] of piece) piece.set(name, gather(column, kept, HEAP));
    this.counts.merged += src.length - count;
    this.#rows.push(piece, count);
    return count;
  }
}
