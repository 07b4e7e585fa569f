import type { Tensor2D } from "@tensorflow/tfjs-core";
import { KeyedEmbedding } from "../../features/keyed-embedding.ts";
import type { EgoTensors } from "../../tensors/ego-tensors.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import { type EdgeEndIndex, LinkModel, type LinkModelContext, type LinkModelOptions } from "./link-model.ts";

export const idsOf = (input: GraphTensors): EmbeddingKeys => (input as EgoTensors).ego.ids as EmbeddingKeys;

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
