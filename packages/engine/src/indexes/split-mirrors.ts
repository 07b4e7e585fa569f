import { MASKED } from "../columns/column.ts";
import { columnValues, edgeListOf } from "../tables/tables.ts";
import type { DerivedIndexes } from "./derived-indexes.ts";
import { liveIndices } from "./recipes.ts";

// The edge types that hold a split type's edges reversed.

/** The first edge between two vertices, which names their pair, or MASKED. */
export type VertexPairFinder = (src: number, dst: number) => number;

/** The edges of a type that have not been removed, oldest first. */
export const edgesOf = (derived: DerivedIndexes, type: string): Int32Array =>
  derived.get(liveIndices({ of: "edges", type })) ?? new Int32Array(derived.edges(type).stored).map((_, row) => row);

/** For each other type that mirrors the split one, the pair that each of its edges reverses, or MASKED. */
export function mirroredTypes(
  derived: DerivedIndexes,
  edge: string,
  reverse: readonly string[] | undefined,
  pairOf: VertexPairFinder,
): Map<string, Int32Array> {
  const types = derived.tables.schema.edges;
  const { from, to } = types[edge];
  const isOpposite = (name: string): boolean => name !== edge && types[name].from === to && types[name].to === from;
  const found = (reverse ?? Object.keys(types).filter(isOpposite)).map((name): [string, Int32Array] => {
    const { src, dst } = edgeListOf(derived.edges(name));
    const pairs = new Int32Array(src.length).fill(MASKED);
    for (const row of edgesOf(derived, name)) pairs[row] = pairOf(dst[row], src[row]);
    return [name, pairs];
  });
  const isMostlyReversed = ([name, pairs]: [string, Int32Array]): boolean =>
    2 * pairs.filter((pair) => pair >= 0).length > types[name].count;
  return new Map(found.filter((mirror) => reverse || isMostlyReversed(mirror)));
}

/**
 * For an untimed mirror of a timed type: 1 for each edge that stands for one that is older than `heldSince` of its pair.
 * Were all of a pair's hidden, an old edge would lack its reverse exactly when the pair meets again. Undefined if the mirror
 * has data, since nothing tells which of a pair's rows hold that of the held-out edges.
 */
export function olderReverses(
  derived: DerivedIndexes,
  edge: string,
  mirror: string,
  pairs: Int32Array,
  mirrorPairs: Int32Array,
  heldSince: Float64Array,
): Uint8Array | undefined {
  const { from, to, directed } = derived.tables.schema.edges[edge];
  const { attrs, label, numberLabel, weighted, directed: isMirrorDirected } = derived.tables.schema.edges[mirror];
  if (label || numberLabel || weighted || Object.keys(attrs).length > 0) return undefined;
  const hasTwoWays = from === to && directed && isMirrorDirected;
  const wayOf = (pair: number, src: number, dst: number): number => 2 * pair + Number(hasTwoWays && src > dst);

  const { src, dst, visible } = edgeListOf(derived.edges(edge));
  const times = columnValues(derived.edges(edge), "time") as Float64Array;
  const older = new Int32Array(2 * pairs.length);
  for (const row of edgesOf(derived, edge))
    if (visible?.[row] !== 0 && times[row] < heldSince[pairs[row]]) older[wayOf(pairs[row], src[row], dst[row])]++;

  const back = edgeListOf(derived.edges(mirror));
  const flags = new Uint8Array(mirrorPairs.length);
  for (const row of edgesOf(derived, mirror))
    if (mirrorPairs[row] !== MASKED)
      flags[row] = Number(older[wayOf(mirrorPairs[row], back.dst[row], back.src[row])]-- > 0);
  return flags;
}
