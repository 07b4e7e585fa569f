import { createHash } from "node:crypto";
import { batchNormsOf } from "../conv/norm.ts";
import { Embedding } from "../features/embedding.ts";
import type { Layer } from "../layer.ts";

/** A hash of a model's dense weights, embedding tables and running averages. */
export function weightsHash(model: Layer): string {
  const hash = createHash("sha256");
  const dense = Object.values(model.weights()).map((weight) => weight.dataSync());
  // Not its state(), which would copy the tables.
  const tables = [...model.layers().keys()].flatMap((layer) => (layer instanceof Embedding ? [layer.values] : []));
  const averages = batchNormsOf(model).flatMap((norm) => Object.values(norm.arrays()).map(({ values }) => values));
  for (const values of [...dense, ...tables, ...averages])
    for (let at = 0; at < values.length; at += 2 ** 26) hash.update(values.subarray(at, at + 2 ** 26));
  return hash.digest("hex").slice(0, 16);
}
