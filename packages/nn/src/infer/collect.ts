import type { Id } from "@hopgraph/engine";
import type { Vectors } from "../search/vectors.ts";
import type { Outputs } from "./layer-wise.ts";

export async function collect(chunks: AsyncIterable<Outputs>): Promise<Vectors> {
  const parts: Outputs[] = [];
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

/** The rows of `all` for some ids, in their order. Only those are kept meanwhile. */
export async function* onlyFor(ids: readonly Id[], all: AsyncIterable<Outputs>): AsyncGenerator<Outputs> {
  const rows = new Map<string, Float32Array | undefined>(ids.map((id) => [String(id), undefined]));
  for await (const { ids: own, values } of all) {
    const size = values.length / own.length;
    for (const [i, id] of own.entries())
      if (rows.has(String(id))) rows.set(String(id), values.slice(i * size, (i + 1) * size));
  }
  const found = ids.map((id) => rows.get(String(id)) as Float32Array);
  const values = new Float32Array(ids.length * (found[0]?.length ?? 0));
  for (const [i, row] of found.entries()) values.set(row, i * row.length);
  if (ids.length > 0) yield { ids, values };
}
