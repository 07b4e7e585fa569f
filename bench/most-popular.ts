import { type Edges, type Graph, type Id, openGraph } from "hopgraph";
import { recallAtK } from "hopgraph/nn";

async function listsOf(g: Graph, text: string): Promise<Map<Id, Id[]>> {
  const lists = new Map<Id, Id[]>();
  for await (using batch of g.dataset(g.parse(text), { workers: 0 })) {
    const { src, dst } = batch.get("e") as Edges<"int", "int">;
    for (const [i, user] of src.entries()) {
      if (!lists.has(user)) lists.set(user, []);
      lists.get(user)?.push(dst[i]);
    }
  }
  return lists;
}

/** Recall@k of giving each user the items with most ratings that they lack, on the split that `hopgraph train` makes. */
export async function mostPopularRecall(manifest: string, seed: number, k: number): Promise<number> {
  await using g = await openGraph(manifest);
  const { test } = await g.splitEdges("e", { seed });
  const known = await listsOf(test.graph, 'V("user").outE("e").sample("all").alias("e")');
  const wanted = await listsOf(test.graph, 'E("e").alias("e")');
  const counts = new Map<Id, number>();
  for (const item of [...known.values()].flat()) counts.set(item, (counts.get(item) ?? 0) + 1);
  const popular = [...counts].sort((a, b) => b[1] - a[1]).map(([item]) => item);
  const ranked = [...wanted.keys()].map((user) => {
    const own = new Set(known.get(user));
    return popular.filter((item) => !own.has(item));
  });
  return recallAtK(ranked, [...wanted.values()], k);
}
