import type { Graph, Vertices } from "@hopgraph/engine";
import { indexSpace } from "@hopgraph/engine/internal";

/** For each item, `count` slots: the items that most share its users, or -1, and how much each counts. */
export interface SimilarItems {
  readonly count: number;
  readonly items: Int32Array;
  readonly weights: Float32Array;
}

export interface UserItemLists {
  /** By index. */
  readonly itemsOf: readonly (readonly number[])[];
  readonly usersOf: readonly (readonly number[])[];
}

/** Pairs of items cost the square of a user's list, so only this many of a long one are counted. */
const LONGEST = 500;

export async function readInteractions(graph: Graph, edge: string): Promise<UserItemLists> {
  const { from, to } = graph.schema.edges[edge];
  const [itemsOf, usersOf] = [from, to].map((type) =>
    Array.from({ length: indexSpace(graph.schema.nodes[type]).extent }, (): number[] => []),
  );
  const edges = graph.E(edge).batch(1 << 16);
  const query = edges.each((e) => [e.outV().select().alias("users"), e.inV().select().alias("items")]).values();
  for await (using batch of graph.dataset(query, { workers: 0 })) {
    const [users, items] = (["users", "items"] as const).map((alias) => (batch.get(alias) as Vertices).index);
    for (const [i, user] of users.entries()) {
      itemsOf[user].push(items[i]);
      usersOf[items[i]].push(user);
    }
  }
  return { itemsOf, usersOf };
}

/** With `G = AᵀA` and `g` its row sums, item `j` counts `Gᵢⱼ / (gᵢ - Gᵢᵢ) · √(gᵢ / gⱼ)` for item `i`. */
export function similarItems({ itemsOf, usersOf }: UserItemLists, count: number): SimilarItems {
  const lists = itemsOf.map((list) =>
    list.length <= LONGEST
      ? list
      : Array.from({ length: LONGEST }, (_, i) => list[Math.floor((i * list.length) / LONGEST)]),
  );
  const sums = Float64Array.from(usersOf, (users) => users.reduce((sum, user) => sum + lists[user].length, 0));
  const items = new Int32Array(usersOf.length * count).fill(-1);
  const weights = new Float32Array(items.length);
  const shared = new Int32Array(usersOf.length);
  for (const [item, users] of usersOf.entries()) {
    const met: number[] = [];
    for (const user of users)
      for (const other of lists[user]) if (other !== item && shared[other]++ === 0) met.push(other);
    const scale = Math.sqrt(sums[item]) / Math.max(1, sums[item] - users.length);
    const first = item * count;
    const last = (item + 1) * count - 1;
    for (const other of met) {
      const weight = (scale * shared[other]) / Math.sqrt(sums[other]);
      shared[other] = 0;
      if (weight <= weights[last]) continue;
      let at = last;
      for (; at > first && weights[at - 1] < weight; at--) [weights[at], items[at]] = [weights[at - 1], items[at - 1]];
      [weights[at], items[at]] = [weight, other];
    }
  }
  return { count, items, weights };
}
