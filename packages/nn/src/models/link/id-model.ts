import type { Graph, Vertices } from "@hopgraph/engine";
import { indexSpace } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { KeyedEmbedding } from "../../features/keyed-embedding.ts";
import type { EgoTensors } from "../../tensors/ego-tensors.ts";
import { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { idKeys } from "../../tensors/row-tensors.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import { type EdgeEndIndex, LinkModel, type LinkModelContext, type LinkModelOptions } from "./link-model.ts";

export const idsOf = (input: GraphTensors): EmbeddingKeys => (input as EgoTensors).ego.ids as EmbeddingKeys;

/** The id of every vertex of a type, by index. Removals leave gaps among the indices, which have no key. */
export async function keysByIndex(graph: Graph, type: string): Promise<EmbeddingKeys> {
  const parts: EmbeddingKeys[] = [];
  const query = graph.V(type).batch(65_536).select().alias("all").values();
  for await (using batch of graph.dataset(query, { workers: 0 })) parts.push(idKeys(batch.get("all") as Vertices));
  const keys = EmbeddingKeys.join(parts);
  const positions = new Int32Array(indexSpace(graph.schema.nodes[type]).extent).fill(-1);
  for (const [position, index] of keys.codes.entries()) positions[index] = position;
  return keys.take(positions);
}

/** A link model with an embedding for each vertex, which reads nothing around it. */
export abstract class IdEmbeddingModel extends LinkModel {
  /** For sources and for destinations: the same one if they are of one type. */
  protected readonly tables: readonly KeyedEmbedding[];

  constructor({ types }: LinkModelContext, options: LinkModelOptions, size: number, bound?: number) {
    super(options);
    const table = (name: string): KeyedEmbedding =>
      this.child(name, new KeyedEmbedding(size, { seed: this.nextSeed(), bound }));
    const sources = table("sources");
    this.tables = [sources, types[0] === types[1] ? sources : table("destinations")];
  }

  override vectors(input: GraphTensors, side: EdgeEndIndex): Tensor2D {
    return this.tables[side].forward(idsOf(input));
  }
}
