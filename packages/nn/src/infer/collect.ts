import type { Id } from "@hopgraph/engine";
import type { Vectors } from "../search/vectors.ts";
import type { VertexOutputBatch } from "./layer-wise.ts";

export async function collect(chunks: AsyncIterable<VertexOutputBatch>): Promise<Vectors> {
  const parts: VertexOutputBatch[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  const ids: Id[] = parts.flatMap((part) => part.ids);
  const values = new Float32Array(parts.reduce((sum, part) => sum + part.values.length, 0));
  let at = 0;
  for (const part of parts) {
    values.set(part.values, at);
    at += part.values.length;
  }
  return { ids, size: values.length / ids.length || 0, values };
}

/** The vector of each id, from the last of some parts that has one. */
export function rowsFor(ids: readonly Id[], parts: readonly Vectors[]): Vectors {
  const size = parts.findLast((part) => part.ids.length > 0)?.size ?? 0;
  const values = new Float32Array(ids.length * size);
  for (const part of parts) {
    const rows = new Map(part.ids.map((id, row) => [id, row]));
    for (const [i, id] of ids.entries()) {
      const row = rows.get(id);
      if (row !== undefined) values.set(part.values.subarray(row * size, (row + 1) * size), i * size);
    }
  }
  return { ids, size, values };
}
