import type { Attr, Graph, GraphTypes, Id } from "@hopgraph/engine";
import { choices, show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";

/**
 * A vector of `size` numbers for each of `ids`, row after row.
 *
 * @example
 * const vectors: Vectors = { ids: ["a", "b"], size: 2, values: Float32Array.of(1, 0, 0, 1) };
 */
export interface Vectors {
  readonly ids: readonly Id[];
  readonly size: number;
  readonly values: Float32Array;
}

const BATCH_VALUES = 2 ** 18;

/**
 * Reads a `vector` attribute of every vertex of a type that has it, in stored order. Integer ids come as bigints.
 *
 * @example
 * const index = await VectorIndex.build(await attributeVectors(g, "item", "x"));
 */
export async function attributeVectors<G extends GraphTypes>(
  g: Graph<G>,
  type: string,
  attr: string,
): Promise<Vectors> {
  const graph = g.pin();
  const source = graph.V(type);
  const { count, attrs } = graph.schema.nodes[type];
  const names = Object.keys(attrs).filter((name) => attrs[name].type === "vector");
  if (!names.includes(attr))
    throw badArgument(`${show(type)} has no vector attribute ${show(attr)}. ${choices(attr, names)}`);
  const size = attrs[attr].size as number;
  const ids: Id[] = [];
  const values = new Float32Array(count * size);
  const batchSize = Math.ceil(BATCH_VALUES / size);
  const query = source.batch(batchSize).select(attr).alias("v").values();
  for await (using batch of graph.dataset(query, { workers: 0 })) {
    const vertices = batch.get("v");
    const found = vertices.ids;
    const { values: rows, valid } = vertices.attrs[attr] as Attr<"vector">;
    for (let row = 0; row < found.length; row++) {
      if (valid?.[row] === 0) continue;
      values.set(rows.subarray(row * size, (row + 1) * size), ids.length * size);
      ids.push(found[row] as Id);
    }
  }
  return { ids, size, values: ids.length === count ? values : values.slice(0, ids.length * size) };
}
