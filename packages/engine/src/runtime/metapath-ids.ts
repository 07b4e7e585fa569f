import { decodeIds } from "../batch/attributes.ts";
import { type Allocator, type Column, copyOf, HEAP, MASKED } from "../columns/column.ts";
import type { GraphReader } from "../stores/store.ts";

/** The ids of walks of `length` steps whose columns take `types` in turn: integers if all are, and otherwise text. */
export async function metapathIds(
  reader: GraphReader,
  types: readonly string[],
  index: Int32Array,
  length: number,
  out: Allocator,
): Promise<Column> {
  const typeAt = (slot: number): string => types[(slot % length) % types.length];
  const byType = new Map<string, ReturnType<typeof decodeIds>>();
  for (const type of new Set(types)) {
    const own = index.map((vertex, slot) => (typeAt(slot) === type ? vertex : MASKED));
    byType.set(type, decodeIds(await reader.ids(type, own, HEAP), own));
  }
  const idAt = (slot: number): bigint | string | null | undefined => byType.get(typeAt(slot))?.[slot];

  if ([...byType.values()].every((ids) => ids instanceof BigInt64Array)) {
    const values = out.make(BigInt64Array, index.length);
    for (let slot = 0; slot < index.length; slot++) values[slot] = idAt(slot) as bigint;
    return { layout: "dense", values, size: 1, blank: MASKED };
  }
  const texts = Array.from(index, (vertex, slot) => (vertex === MASKED ? "" : String(idAt(slot))));
  const offsets = out.make(Int32Array, index.length + 1).fill(0);
  for (const [slot, text] of texts.entries()) offsets[slot + 1] = offsets[slot] + Buffer.byteLength(text);
  return { layout: "list", offsets, values: copyOf(new TextEncoder().encode(texts.join("")), out) };
}
