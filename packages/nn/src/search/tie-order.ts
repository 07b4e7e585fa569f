import type { Id } from "@hopgraph/engine";
import { hashOfId } from "@hopgraph/engine/internal";
import type { Neighbour } from "./vector-index.ts";

// Candidates that score alike come in the order of a hash of their ids. The order of a table's rows often follows age or
// popularity, and would make a model that knows nothing look good or bad.

export const idHash = (id: Id): number => hashOfId(Buffer.from(String(id)));

export const bestFirst = (a: Neighbour, b: Neighbour): number => b.score - a.score || idHash(a.id) - idHash(b.id);

export function inTieOrder(ids: readonly Id[]): Id[] {
  const hashes = Uint32Array.from(ids, idHash);
  return [...ids.keys()].sort((a, b) => hashes[a] - hashes[b]).map((at) => ids[at]);
}
