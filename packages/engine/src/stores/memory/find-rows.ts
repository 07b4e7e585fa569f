import { type Allocator, copyOf } from "../../columns/column.ts";
import { type Csr, END, LOOPS, START } from "../../columns/csr.ts";
import { gatherWords } from "../../columns/gather.ts";
import { NONE, recordsOf } from "../../columns/revisions.ts";
import type { Degrees, Past } from "../store.ts";
import type { Adjacency } from "./sampler.ts";
import { Window } from "./window.ts";

/** Reads one number about each vertex's row: from its record if the row has moved, and otherwise from `settled`. */
function rowReader(
  { moved }: Csr,
  vertices: Int32Array,
  into: Allocator,
): (field: number, settled: Int32Array) => Int32Array {
  const make = (): Int32Array => into.make(Int32Array, vertices.length);
  if (!moved) return (_, settled) => gatherWords(settled, vertices, 0, make());
  // In passes, like the hop itself, so that the cache misses overlap.
  const records = recordsOf(moved, vertices, make());
  const [changed, unchanged] = [make(), make()];
  let [changes, others] = [0, 0];
  for (let row = 0; row < vertices.length; row++) {
    if (records[row] === NONE) unchanged[others++] = vertices[row];
    else changed[changes++] = records[row];
  }
  const [ofChanged, ofUnchanged] = [make(), make()];
  return (field, settled) => {
    gatherWords(moved.records.subarray(field), changed.subarray(0, changes), 0, ofChanged);
    gatherWords(settled, unchanged.subarray(0, others), 0, ofUnchanged);
    const out = make();
    for (let row = 0, a = 0, b = 0; row < out.length; row++)
      out[row] = records[row] === NONE ? ofUnchanged[b++] : ofChanged[a++];
    return out;
  };
}

/** Where each vertex's edges start and how many there are, within its row's time window. */
export function findRows(
  { csr, timeline }: Adjacency,
  vertices: Int32Array,
  past: Past | undefined,
  into: Allocator,
  read = rowReader(csr, vertices, into),
): { starts: Int32Array; counts: Int32Array } {
  const [starts, counts] = [read(START, csr.offsets), read(END, csr.offsets.subarray(1))];
  const window = new Window(timeline, past);
  for (let row = 0; !window.isOpen && row < vertices.length; row++) {
    if (counts[row] === starts[row]) continue;
    counts[row] = window.at(row).endIn(csr.edges, starts[row], counts[row]);
    starts[row] = window.startIn(csr.edges, starts[row], counts[row]);
  }
  for (let row = 0; row < vertices.length; row++) counts[row] -= starts[row];
  return { starts, counts };
}

/** The results come from `into`, and what is needed on the way from `scratch`. */
export function degreesOf(
  adjacency: Adjacency,
  vertices: Int32Array,
  past: Past | undefined,
  into: Allocator,
  scratch: Allocator,
): Degrees {
  const { csr } = adjacency;
  const read = rowReader(csr, vertices, scratch);
  const { starts, counts } = findRows(adjacency, vertices, past, scratch, read);
  const selfLoops = csr.selfLoops && copyOf(read(LOOPS, csr.selfLoops), into);
  for (const [row, loops] of (past && selfLoops?.entries()) ?? []) {
    if (!selfLoops || loops === 0) continue;
    selfLoops[row] = csr.targets
      .subarray(starts[row], starts[row] + counts[row])
      .filter((target) => target === vertices[row]).length;
  }
  return { degrees: copyOf(counts, into), selfLoops };
}
