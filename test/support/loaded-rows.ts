import { sample } from "./graphs.ts";

/** All the vertices of a type, as the JSON of a batch. */
export const verticesOf = async (g, type) =>
  (await sample(g, `V(${JSON.stringify(type)}).batch(100000).alias("v")`))[0]?.v;

/** All the edges of a type, as pairs of ids. */
export async function pairsOf(g, type) {
  const query = `E(${JSON.stringify(type)}).batch(100000).each(e => [e.outV().alias("a"), e.inV().alias("b")])`;
  const [batch] = await sample(g, query);
  return batch?.a.ids.map((id, i) => [id, batch.b.ids[i]]) ?? [];
}
