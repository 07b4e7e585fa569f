import { counted, withCommas } from "@hopgraph/gsl";
import type { SubGraph, SubGraphEdges } from "../batch/sub-graph.ts";
import { firstAtLeast } from "../columns/binary-search.ts";
import { type SampleScene, type SceneEdge, sceneVertexAt } from "./scene.ts";

/** A position among the vertices of a type, and the fewest hops to it from a seed that is drawn. */
interface ReachedVertex {
  readonly type: string;
  readonly at: number;
  readonly hop: number;
}

const EDGES_PER_VERTEX = 5;
const keyOf = (type: string, at: number): string => `${at} ${type}`;

/** The edges are sorted by receiver, so those of one are found without reading the rest. */
function sendersTo({ edgeIndex, numEdges }: SubGraphEdges, receiver: number): Int32Array {
  const firstEdgeTo = (vertex: number): number => firstAtLeast(edgeIndex, numEdges, 2 * numEdges, vertex) - numEdges;
  return edgeIndex.subarray(firstEdgeTo(receiver), firstEdgeTo(receiver + 1));
}

/** Each seed vertex alone, or the two ends of each seed edge. */
function seedsOf({ seedEdges, seedsByType }: SubGraph): { count: number; at(i: number): ReachedVertex[] } {
  const types = [...seedsByType].filter(([, seeds]) => seeds > 0).map(([type]) => type);
  if (!seedEdges) return { count: seedsByType.get(types[0]) ?? 0, at: (at) => [{ type: types[0], at, hop: 0 }] };
  const count = seedEdges.length / 2;
  return {
    count,
    at: (i) => [0, 1].map((end) => ({ type: types[end] ?? types[0], at: seedEdges[end * count + i], hop: 0 })),
  };
}

/** The vertices reachable from some seeds through at most `maxSenders` each. It stops past `limit`. */
function verticesAround(
  graph: SubGraph,
  seeds: readonly ReachedVertex[],
  maxSenders: number,
  limit: number,
): ReachedVertex[] {
  const found = new Map(seeds.map((seed) => [keyOf(seed.type, seed.at), seed]));
  const hops = graph.nodesPerHop.length - 1;
  for (const { type, at, hop } of found.values()) {
    if (hop === hops || found.size > limit) break;
    for (const messages of Object.values(graph.edges).filter(({ to }) => to === type)) {
      let taken = 0;
      for (const sender of sendersTo(messages, at)) {
        const key = keyOf(messages.from, sender);
        if (found.has(key)) continue;
        if (taken++ === maxSenders) break;
        found.set(key, { type: messages.from, at: sender, hop: hop + 1 });
      }
    }
  }
  return [...found.values()];
}

/** The greatest number from 1 to `most` that passes, or 1. */
function largestPassing(most: number, passes: (value: number) => boolean): number {
  let value = 1;
  while (value < most && passes(value + 1)) value++;
  return value;
}

/** The surroundings of the first `wanted` seeds; without that, of as many as fit whole. */
export function subgraphScene(graph: SubGraph, limit: number, wanted?: number, nameBy?: string): SampleScene {
  const seeds = seedsOf(graph);
  const first = (count: number): ReachedVertex[][] => Array.from({ length: count }, (_, i) => seeds.at(i));
  const fits = (count: number, maxSenders: number): boolean =>
    verticesAround(graph, first(count).flat(), maxSenders, limit).length <= limit;
  const most = Math.min(seeds.count, limit);
  const count = Math.min(most, wanted ?? largestPassing(most, (some) => fits(some, limit)));
  const isWhole = fits(count, limit);
  const maxSenders = isWhole ? limit : largestPassing(limit, (some) => fits(count, some));
  const members = verticesAround(graph, first(count).flat(), maxSenders, limit).slice(0, limit);
  const positions = new Map(members.map(({ type, at }, i) => [keyOf(type, at), i]));

  const edges: SceneEdge[] = members.flatMap(({ type, at }, to) =>
    Object.entries(graph.edges).flatMap(([relation, messages]) =>
      [...(messages.to === type ? sendersTo(messages, at) : [])].flatMap((sender) => {
        const from = positions.get(keyOf(messages.from, sender));
        return from === undefined ? [] : [{ from, to, relation }];
      }),
    ),
  );
  const pairs = first(count).flatMap((ends): SceneEdge[] => {
    const [from, to] = ends.map(({ type, at }) => positions.get(keyOf(type, at)));
    return from === undefined || to === undefined ? [] : [{ from, to }];
  });
  // If some edges must be dropped, keep those that link each vertex to the previous hop.
  const isInward = ({ from, to }: SceneEdge): number => Number(members[from].hop > members[to].hop);
  const lines = edges.sort((a, b) => isInward(b) - isInward(a)).slice(0, EDGES_PER_VERTEX * limit);

  const noun = graph.seedEdges ? "seed edge" : "seed";
  const whole = `${counted(graph.numNodes, "vertex")} and ${counted(graph.numEdges, "edge")} around ${counted(seeds.count, noun)}.`;
  const isAll = members.length === graph.numNodes && lines.length === graph.numEdges;
  const part = `Drawn: ${counted(members.length, "vertex")} and ${counted(lines.length, "edge")} around the first${count === 1 ? "" : ` ${withCommas(count)}`}${isWhole ? "" : ", with only some neighbours of each vertex"}.`;
  const caption = [whole, isAll ? "" : part, lines.length > 0 ? "Arrows follow the messages." : ""].filter(Boolean);
  const dots = members.map(({ type, at, hop }) => sceneVertexAt(graph.nodes[type], at, hop, nameBy));
  return { kind: "subgraph", caption: caption.join(" "), dots, lines: [...lines, ...pairs] };
}
