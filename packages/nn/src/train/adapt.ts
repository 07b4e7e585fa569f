import { type AttrSchema, show } from "@hopgraph/gsl";
import { type ModelInput, mismatch } from "../models/model-input.ts";
import type { StoredTensor } from "./safetensors.ts";

// Fitting a saved model to another graph, whose vocabularies are in another order and may have other words.

/** The saved input, with its moments, under the given graph's vocabularies. An attribute that differs is refused by name. */
export function adaptInput(saved: ModelInput, given: ModelInput): ModelInput {
  const levels = saved.levels.map((level, i) => {
    const attrs = Object.entries(level.attrs).map(([name, attr]): [string, AttrSchema] => {
      const other: AttrSchema | undefined = given.levels[i].attrs[name];
      if (other?.type === attr.type && other.size === attr.size)
        return [name, { ...attr, vocabulary: other.vocabulary }];
      throw mismatch(
        `The model reads the ${attr.type} attribute ${show(name)} of ${show(level.type)}, which this graph lacks, or has with another type or size.`,
      );
    });
    return { ...level, attrs: Object.fromEntries(attrs) };
  });
  return { ...saved, levels };
}

/** The weights with each embedding table's rows moved to their words' new places. A new word gets zeros. */
export function withVocabularies(
  tensors: ReadonlyMap<string, StoredTensor>,
  saved: ModelInput,
  adapted: ModelInput,
): Map<string, StoredTensor> {
  const moved = new Map(tensors);
  for (const [i, { attrs }] of saved.levels.entries()) {
    for (const [name, { vocabulary: before }] of Object.entries(attrs)) {
      const table = tensors.get(`features.${i}.${name}`);
      const after = adapted.levels[i].attrs[name].vocabulary;
      if (!table || !before || !after) continue;
      const [, width] = table.shape;
      const rowOf = new Map(before.map((word, row) => [word, row]));
      const values = new Float32Array(after.length * width);
      for (const [row, word] of after.entries()) {
        const old = rowOf.get(word);
        if (old !== undefined) values.set(table.values.subarray(old * width, (old + 1) * width), row * width);
      }
      moved.set(`features.${i}.${name}`, { shape: [after.length, width], values });
    }
  }
  return moved;
}
