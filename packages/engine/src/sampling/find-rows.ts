import { type Allocator, copyOf } from "../columns/column.ts";
import { type Csr, END, LOOPS, START } from "../columns/csr.ts";
import { gatherWords } from "../columns/gather.ts";
import { NO_RECORD, recordsOf, type VersionedMap } from "../columns/versioned-map.ts";
import { HiddenNeighbours } from "./hidden-neighbours.ts";
import type { TimeWindow, VertexDegrees } from "./requests.ts";
import type { Adjacency } from "./sampler.ts";
import { WindowCursor } from "./window-cursor.ts";

/** Vertices at a time: few enough that what is read ahead for them stays in the cache. */
const BLOCK = 256;

interface RowBounds {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly loops?: Int32Array;
}

/** Fills in the bounds of rows that may have moved. Each block is read ahead, so that its cache misses overlap. */
function readMoved(csr: Csr, moved: VersionedMap, vertices: Int32Array, { starts, ends, loops }: RowBounds): void {
  const { offsets, selfLoops } = csr;
  const { records } = moved;
  for (let from = 0; from < vertices.length; from += BLOCK) {
    const own = vertices.subarray(from, from + BLOCK);
    const found = recordsOf(moved, own, starts.subarray(from, from + BLOCK));
    const ahead = ends.subarray(from, from + BLOCK);
    gatherWords(records, found, 0, ahead);
    for (let i = 0; i < own.length; i++) ahead[i] = found[i] === NO_RECORD ? own[i] : 0;
    gatherWords(offsets, ahead, 0, ahead);
    for (let row = from; row < from + own.length; row++) {
      const at = starts[row];
      const vertex = vertices[row];
      starts[row] = at !== NO_RECORD ? records[at + START] : vertex < 0 ? 0 : offsets[vertex];
      ends[row] = at !== NO_RECORD ? records[at + END] : offsets[vertex + 1];
      if (loops) loops[row] = at !== NO_RECORD ? records[at + LOOPS] : (selfLoops?.[vertex] ?? 0);
    }
  }
}

/** Where each vertex's edges start and how many there are, within its row's time window. `loops` gets all its self loops. */
export function findRows(
  { csr, timeline }: Adjacency,
  vertices: Int32Array,
  past: TimeWindow | undefined,
  into: Allocator,
  loops?: Int32Array,
): { starts: Int32Array; counts: Int32Array } {
  const starts = into.make(Int32Array, vertices.length);
  const ends = into.make(Int32Array, vertices.length);
  if (csr.moved) readMoved(csr, csr.moved, vertices, { starts, ends, loops });
  else {
    gatherWords(csr.offsets, vertices, 0, starts);
    gatherWords(csr.offsets.subarray(1), vertices, 0, ends);
    if (loops && csr.selfLoops) gatherWords(csr.selfLoops, vertices, 0, loops);
  }
  new WindowCursor(timeline, past).narrow(csr.edges, starts, ends, into);
  for (let row = 0; row < vertices.length; row++) ends[row] -= starts[row];
  return { starts, counts: ends };
}

/** The results come from `into`, and what is needed on the way from `scratch`. */
export function degreesOf(
  adjacency: Adjacency,
  vertices: Int32Array,
  past: TimeWindow | undefined,
  into: Allocator,
  scratch: Allocator,
): VertexDegrees {
  const { csr } = adjacency;
  const selfLoops = csr.selfLoops && into.make(Int32Array, vertices.length);
  const { starts, counts } = findRows(adjacency, vertices, past, scratch, selfLoops);
  for (const [row, loops] of (past && selfLoops?.entries()) ?? []) {
    if (!selfLoops || loops === 0) continue;
    const targets = csr.targets.subarray(starts[row], starts[row] + counts[row]);
    selfLoops[row] = targets.filter((target) => target === vertices[row]).length;
  }
  const hidden = HiddenNeighbours.of(adjacency, past);
  for (let row = 0; hidden && row < vertices.length; row++) {
    const start = starts[row];
    const end = start + counts[row];
    if (!hidden.mayHide(row, vertices[row], start, end)) continue;
    counts[row] = hidden.visible(row, vertices[row], start, end);
    if (selfLoops && hidden.hidesVertex(row, vertices[row])) selfLoops[row] = 0;
  }
  return { degrees: copyOf(counts, into), selfLoops };
}
