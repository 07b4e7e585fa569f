import { type LinkHeuristic, SparseScores } from "./heuristic.ts";
import { NeighbourLists } from "./neighbour-lists.ts";
import type { SeenEdges, VertexRange } from "./seen-edges.ts";

/** Between two types, a path goes on through a vertex to this many of its newest neighbours, so that hubs cost little. */
const MOST_FOLLOWED = 1000;
/** About so many of the most similar vertices fill a list. */
const MOST_PEERS = 1000;

/** Sums of multiples of this are exact, so that candidates tie in whatever order their terms are added. */
const GRAIN = 2 ** -32;
const rounded = (weight: number): number => Math.ceil(weight / GRAIN) * GRAIN;

/** The index of Adamic and Adar: the neighbours that two vertices share, each weighted by 1 / log of its degree. */
function withinType(lists: NeighbourLists, { first, end }: VertexRange, scores: SparseScores): LinkHeuristic {
  const { offsets, targets } = lists;
  const weightOf = (vertex: number, time: number): number =>
    rounded(1 / Math.log(Math.max(2, lists.degree(vertex, time))));
  const marks = new Int32Array(offsets.length);
  let mark = 0;
  return {
    pair(src, dst, _relation, time) {
      mark++;
      for (let at = offsets[src], last = lists.end(src, time); at < last; at++) marks[targets[at]] = mark;
      let sum = 0;
      for (let at = offsets[dst], last = lists.end(dst, time); at < last; at++)
        if (marks[targets[at]] === mark) sum += weightOf(targets[at], time);
      return sum;
    },
    candidates(vertex, _side, _relation, time) {
      scores.clear();
      for (const shared of targets.subarray(offsets[vertex], lists.end(vertex, time))) {
        const weight = weightOf(shared, time);
        for (let at = offsets[shared], last = lists.end(shared, time); at < last; at++)
          if (targets[at] >= first && targets[at] < end) scores.add(targets[at], weight);
      }
      return scores;
    },
  };
}

/** The least score of about the `most` best vertices, judged from an even sample of them. */
function leastOfBest({ vertices, values }: SparseScores, most: number): number {
  if (vertices.length <= most) return 0;
  const stride = Math.ceil(vertices.length / most);
  const sample = Float64Array.from({ length: vertices.length / stride }, (_, i) => values[vertices[i * stride]]).sort();
  return sample[sample.length - Math.ceil(most / stride)];
}

/**
 * A user and an item share no neighbour in a bipartite graph, so this counts the paths of three edges too: the users who
 * have the item, by what else they share with this one. A path's weight is 1 / √degree of each vertex inside it.
 */
function betweenTypes(lists: NeighbourLists, ranges: readonly VertexRange[], scores: SparseScores): LinkHeuristic {
  const { offsets, targets } = lists;
  const weightOf = (vertex: number, time: number): number => 1 / Math.sqrt(lists.degree(vertex, time));
  /** The paths of one or two edges from the latest vertex that was asked for. */
  const peers = new SparseScores(offsets.length);
  let latest = { vertex: -1, time: 0 };
  function findPeers(vertex: number, time: number): void {
    if (latest.vertex === vertex && latest.time === time) return;
    latest = { vertex, time };
    peers.clear();
    for (const shared of targets.subarray(offsets[vertex], lists.end(vertex, time))) {
      peers.add(shared, 1);
      const weight = rounded(weightOf(shared, time));
      const last = lists.end(shared, time);
      for (let at = Math.max(offsets[shared], last - MOST_FOLLOWED); at < last; at++)
        if (targets[at] !== vertex) peers.add(targets[at], weight);
    }
  }
  const through = (peer: number, time: number): number => rounded(peers.values[peer] * weightOf(peer, time));
  return {
    pair(src, dst, _relation, time) {
      findPeers(src, time);
      let sum = 0;
      for (let at = offsets[dst], last = lists.end(dst, time); at < last; at++)
        if (peers.values[targets[at]] > 0) sum += through(targets[at], time);
      return sum;
    },
    candidates(vertex, side, _relation, time) {
      const { first, end } = ranges[1 - side];
      findPeers(vertex, time);
      scores.clear();
      // A vertex's own neighbours are among the peers, and must not crowd the others out.
      const least = leastOfBest(peers, MOST_PEERS + lists.degree(vertex, time));
      for (const peer of peers.vertices) {
        if (peers.values[peer] < least) continue;
        const weight = through(peer, time);
        for (let at = offsets[peer], last = lists.end(peer, time); at < last; at++)
          if (targets[at] >= first && targets[at] < end) scores.add(targets[at], weight);
      }
      return scores;
    },
  };
}

/** Scores a pair of the two `types` by the short paths between them, over all the edges that are seen. */
export function commonNeighbours(seen: SeenEdges, types: readonly [string, string]): LinkHeuristic {
  const lists = new NeighbourLists(seen);
  const ranges = types.map((type) => seen.ranges.get(type) as VertexRange);
  const scores = new SparseScores(seen.extent);
  return types[0] === types[1] ? withinType(lists, ranges[0], scores) : betweenTypes(lists, ranges, scores);
}
