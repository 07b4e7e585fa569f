import { asPausable, inRanges, type PausableWork } from "../async/time-slicer.ts";
import { argsort } from "../columns/argsort.ts";
import { arange } from "../columns/offsets.ts";
import type { Rng } from "../random/rng.ts";
import { STEP_SIZE } from "./undirected-graph.ts";

/** An order of vertices, split into contiguous groups. Each step permutes within groups, and may split them further. */
export interface GroupedOrder {
  readonly vertices: Int32Array;
  /** By position: 1 where a group starts. */
  readonly starts: Uint8Array;
}

export function oneGroup(count: number): GroupedOrder {
  return { vertices: arange(count), starts: new Uint8Array(count).fill(1, 0, 1) };
}

/** The first position of each group, and the one after its last. A group may be cut further while it is visited. */
export function* groupsOf({ starts }: GroupedOrder): Generator<[number, number]> {
  for (let from = 0, to = 1; from < starts.length; from = to++) {
    while (to < starts.length && starts[to] === 0) to++;
    yield [from, to];
  }
}

export function* shuffle(vertices: Int32Array, rng: Rng): PausableWork<void> {
  yield* inRanges(vertices.length, STEP_SIZE, (from, to) => {
    for (let i = from; i < to; i++) {
      const other = rng.below(i + 1);
      const vertex = vertices[i];
      vertices[i] = vertices[other];
      vertices[other] = vertex;
    }
  });
}

/** Below this, a radix sort spends longer on its counters than a comparison sort takes. */
const FEW = 1 << 12;

/** Sorts some vertices by `keys[vertex]`, in place. Equal ones keep their order. */
export function* sortBy(vertices: Int32Array, keys: Float64Array): PausableWork<void> {
  if (vertices.length < FEW) vertices.sort((a, b) => keys[a] - keys[b]);
  else {
    const before = vertices.slice();
    const own = new Float64Array(vertices.length);
    for (let i = 0; i < own.length; i++) own[i] = keys[before[i]];
    const order = yield* asPausable(() => argsort(own));
    for (let i = 0; i < own.length; i++) vertices[i] = before[order[i]];
  }
  yield;
}

/** Cuts each group into one for each value of `keys[vertex]`, the least first. */
export function* splitBy(grouped: GroupedOrder, keys: Float64Array): PausableWork<void> {
  const { vertices, starts } = grouped;
  for (const [from, to] of groupsOf(grouped)) {
    yield* sortBy(vertices.subarray(from, to), keys);
    for (let i = from + 1; i < to; i++) if (keys[vertices[i]] !== keys[vertices[i - 1]]) starts[i] = 1;
  }
}

type TwoWaySplit = { readonly order: Int32Array; readonly middle: number };

/** Stably moves the side `second` to the end. Returns each vertex's old position, and where the second side starts. */
export function partitionBySide(vertices: Int32Array, sides: Uint8Array, second: number): TwoWaySplit {
  const before = vertices.slice();
  const order = new Int32Array(vertices.length);
  let middle = 0;
  for (let i = 0; i < sides.length; i++) middle += sides[i] ^ second;
  for (let i = 0, early = 0, late = middle; i < sides.length; i++) {
    const place = sides[i] === second ? late++ : early++;
    order[place] = i;
    vertices[place] = before[i];
  }
  return { order, middle };
}
