import { type Csr, END, LIMIT, LOOPS, START } from "./csr.ts";
import { capacityOf, EXTENDABLE, extendView } from "./extendable.ts";
import { gatherWords, prefetchRanges } from "./gather.ts";
import { NO_RECORD, VersionedMapWriter } from "./versioned-map.ts";

/** Thrown when 32-bit positions run out, so that the CSR has to be built afresh. */
export class CsrOverflowError extends Error {}

/**
 * Makes the next version of a CSR. Nothing that an earlier version reads is overwritten: a row grows in place if it has
 * spare capacity. Otherwise, or for any change but an append, it is copied to the end of the arrays with 25% spare. Rows
 * stay contiguous and sorted, so samplers need not know about updates.
 */
export class CsrEditor {
  readonly #rows: VersionedMapWriter;
  readonly #offsets: Int32Array;
  #selfLoops?: Int32Array;
  #targets: Int32Array;
  #edges: Int32Array;
  #used: number;
  #scratch = new Int32Array();
  /** Rows from here on were moved by this editor, so no reader sees them yet. */
  readonly #firstUnpublished: number;

  constructor(
    csr: Csr,
    private readonly vertices: number,
    private readonly oneType: boolean,
    private readonly times?: Float64Array,
  ) {
    const { offsets, targets, edges, selfLoops } = csr;
    this.#rows = new VersionedMapWriter(csr.moved, vertices, 4, vertices + (targets.length >>> 1));
    this.#offsets = extendView(offsets, vertices + 1).fill(offsets[offsets.length - 1], offsets.length);
    this.#selfLoops = selfLoops && extendView(selfLoops, vertices);
    this.#used = targets.length;
    this.#firstUnpublished = targets.length;
    const capacity = Math.min(capacityOf(targets), capacityOf(edges), 2 ** 31 - 1);
    this.#targets = extendView(targets, capacity);
    this.#edges = extendView(edges, capacity);
  }

  /** Drops a vertex's removed edges. Call it before any `add`; a second call for the same vertex does nothing. */
  prune(vertex: number, isRemoved: (edge: number) => boolean): void {
    if (this.#rows.owns(this.#rows.newest(vertex))) return;
    const row = this.#writableRow(vertex);
    this.#move(row);
    const records = this.#rows.records;
    const targets = this.#targets;
    const edges = this.#edges;
    let end = records[row + START];
    for (let at = end; at < records[row + END]; at++) {
      if (!isRemoved(edges[at])) {
        targets[end] = targets[at];
        edges[end++] = edges[at];
      } else if (this.oneType && targets[at] === vertex) records[row + LOOPS]--;
    }
    records[row + END] = end;
  }

  /** Adds some entries. Each pass prefetches what the next needs, so that the cache misses overlap. */
  add(vertices: Int32Array, targets: Int32Array, edges: Int32Array): void {
    const count = vertices.length;
    if (this.#scratch.length < 3 * count) this.#scratch = new Int32Array(3 * count);
    const rows = this.#scratch.subarray(0, count);
    const read = this.#scratch.subarray(count, 2 * count);
    const counts = this.#scratch.subarray(2 * count, 3 * count);
    gatherWords(this.#rows.records, this.#rows.newestOf(vertices, rows), 0, read);
    for (let i = 0; i < count; i++) read[i] = rows[i] === NO_RECORD ? vertices[i] : 0;
    gatherWords(this.#offsets, read, 0, read);
    for (let i = 0; i < count; i++) rows[i] = this.#writableRow(vertices[i]);
    const { records } = this.#rows;
    for (let i = 0; i < count; i++) {
      const end = records[rows[i] + END];
      const isFull = end === records[rows[i] + LIMIT];
      read[i] = isFull ? records[rows[i] + START] : end;
      counts[i] = isFull ? end - read[i] : 1;
    }
    prefetchRanges(this.#targets, read, counts);
    prefetchRanges(this.#edges, read, counts);
    for (let i = 0; i < count; i++) this.#add(rows[i], vertices[i], targets[i], edges[i]);
  }

  finish(): Csr {
    return {
      offsets: this.#offsets,
      targets: this.#targets.subarray(0, this.#used),
      edges: this.#edges.subarray(0, this.#used),
      selfLoops: this.#selfLoops,
      moved: this.#rows.finish(),
    };
  }

  #add(row: number, vertex: number, target: number, edge: number): void {
    const { records } = this.#rows;
    const { times } = this;
    const start = records[row + START];
    const isLate =
      times !== undefined && records[row + END] > start && times[this.#edges[records[row + END] - 1]] > times[edge];
    if (records[row + END] === records[row + LIMIT] || (isLate && start < this.#firstUnpublished)) this.#move(row);
    const targets = this.#targets;
    const edges = this.#edges;
    let at = records[row + END]++;
    for (; isLate && at > records[row + START] && times[edges[at - 1]] > times[edge]; at--) {
      targets[at] = targets[at - 1];
      edges[at] = edges[at - 1];
    }
    targets[at] = target;
    edges[at] = edge;
    if (!this.oneType || vertex !== target) return;
    this.#selfLoops ??= EXTENDABLE.make(Int32Array, this.vertices);
    records[row + LOOPS]++;
  }

  #writableRow(vertex: number): number {
    const newest = this.#rows.newest(vertex);
    if (this.#rows.owns(newest)) return newest;
    const row = this.#rows.add(vertex);
    if (newest !== NO_RECORD) return row;
    const { records } = this.#rows;
    records[row + START] = this.#offsets[vertex];
    records[row + END] = this.#offsets[vertex + 1];
    records[row + LIMIT] = records[row + END];
    records[row + LOOPS] = this.#selfLoops?.[vertex] ?? 0;
    return row;
  }

  #move(row: number): void {
    const { records } = this.#rows;
    const from = records[row + START];
    const count = records[row + END] - from;
    const start = this.#used;
    this.#used += count + (count >>> 2) + 4;
    if (this.#used > this.#targets.length) {
      if (this.#used >= 2 ** 31) throw new CsrOverflowError();
      const capacity = Math.min(2 * this.#used, 2 ** 31 - 1);
      this.#targets = extendView(this.#targets, capacity);
      this.#edges = extendView(this.#edges, capacity);
    }
    const targets = this.#targets;
    const edges = this.#edges;
    for (let i = 0; i < count; i++) {
      targets[start + i] = targets[from + i];
      edges[start + i] = edges[from + i];
    }
    records[row + START] = start;
    records[row + END] = start + count;
    records[row + LIMIT] = this.#used;
  }
}
