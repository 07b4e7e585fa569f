import type { Work } from "../async/pace.ts";
import { degreeIn, eachVertex, type Network } from "./network.ts";

/** Vertices and the neighbourhoods that they are in. `targets` are neighbourhoods, which have a numbering of their own. */
export interface Memberships extends Network {
  /** By neighbourhood: how much it matters. */
  readonly worth: Float32Array;
  /** By vertex: the worth of all the neighbourhoods that it is in, listed or not. */
  readonly stakes: Float64Array;
}

/** Each vertex is in its own neighbourhood and in those of its neighbours. */
export function* membershipsOf(network: Network): Work<Memberships> {
  const count = network.sizes.length;
  const offsets = new Int32Array(count + 1);
  const targets = new Int32Array(network.targets.length + count);
  const worth = new Float32Array(count);
  const stakes = new Float64Array(count);
  yield* eachVertex(network, undefined, (vertex) => {
    // A hub's neighbourhood is reached as often as its degree says, but a sampler then reads only part of it.
    worth[vertex] = Math.sqrt(1 + degreeIn(network, vertex));
  });
  yield* eachVertex(network, undefined, (vertex) => {
    const end = network.offsets[vertex + 1] + vertex;
    for (let at = offsets[vertex]; at <= end; at++) {
      targets[at] = at === end ? vertex : network.targets[at - vertex];
      stakes[vertex] += worth[targets[at]];
    }
    offsets[vertex + 1] = end + 1;
  });
  return { offsets, targets, weights: undefined, sizes: network.sizes, worth, stakes };
}

/**
 * The memberships of some vertices, numbered as listed. A neighbourhood that has only one of them is left out, since it
 * costs the same wherever that goes; most are so after a few halvings, and the rest then fit in the cache.
 * `tally` has a zero for each neighbourhood, before and after.
 */
export function* narrowed(whole: Memberships, members: Int32Array, tally: Int32Array): Work<Memberships> {
  let most = 0;
  for (let i = 0; i < members.length; i++) most += degreeIn(whole, members[i]);
  const met = new Int32Array(Math.min(most, whole.worth.length) + 1);
  let distinct = 0;
  yield* eachVertex(whole, members, (vertex) => {
    let count = distinct;
    for (let at = whole.offsets[vertex], end = whole.offsets[vertex + 1]; at < end; at++) {
      met[count] = whole.targets[at];
      count += (tally[whole.targets[at]]++ - 1) >>> 31;
    }
    distinct = count;
  });

  // From here on, the tally is a neighbourhood's new number, or -1.
  const worth = new Float32Array(distinct);
  let kept = 0;
  for (let i = 0; i < distinct; i++) {
    worth[kept] = whole.worth[met[i]];
    tally[met[i]] = tally[met[i]] > 1 ? kept++ : -1;
  }
  const offsets = new Int32Array(members.length + 1);
  const targets = new Int32Array(most);
  const sizes = new Float64Array(members.length);
  const stakes = new Float64Array(members.length);
  yield* eachVertex(whole, members, (vertex, i) => {
    let entries = offsets[i];
    for (let at = whole.offsets[vertex], end = whole.offsets[vertex + 1]; at < end; at++) {
      targets[entries] = tally[whole.targets[at]];
      entries += ~targets[entries] >>> 31;
    }
    offsets[i + 1] = entries;
    sizes[i] = whole.sizes[vertex];
    stakes[i] = whole.stakes[vertex];
  });
  for (let i = 0; i < distinct; i++) tally[met[i]] = 0;
  const listed = targets.subarray(0, offsets[members.length]);
  return { offsets, targets: listed, weights: undefined, sizes, stakes, worth: worth.subarray(0, kept) };
}
