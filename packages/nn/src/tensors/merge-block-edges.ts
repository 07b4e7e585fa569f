import type { BlockEdges } from "./block.ts";

/** Merges several relations among the same `count` vertices. Each edge keeps its relation as a code. */
export function mergeBlockEdges(parts: readonly BlockEdges[], count: number): BlockEdges {
  function total(pick: (part: BlockEdges) => Int32Array | undefined, rows = count): Int32Array {
    const sums = new Int32Array(rows);
    for (const column of parts.map(pick)) if (column) for (let row = 0; row < rows; row++) sums[row] += column[row];
    return sums;
  }
  const offsets = total((part) => part.offsets, count + 1);
  const senders = new Int32Array(offsets[count]);
  const codes = new Int32Array(offsets[count]);
  const ages = parts.some((part) => part.ages) ? new Float32Array(senders.length) : undefined;
  const weights = parts.some((part) => part.weights) ? new Float32Array(senders.length) : undefined;
  const names: string[] = [];
  const next = offsets.slice();
  for (const part of parts) {
    for (let row = 0; row < count; row++) {
      for (let edge = part.offsets[row]; edge < part.offsets[row + 1]; edge++) {
        const at = next[row]++;
        senders[at] = part.senders[edge];
        codes[at] = names.length + (part.relations.codes?.[edge] ?? 0);
        if (ages && part.ages) ages[at] = part.ages[edge];
        if (weights) weights[at] = part.weights ? part.weights[edge] : 1;
      }
    }
    names.push(...part.relations.names);
  }
  const totals: BlockEdges["totals"] = () => ({
    degrees: total((part) => part.totals?.().degrees),
    selfLoops: total((part) => part.totals?.().selfLoops),
  });
  return { offsets, senders, sharesRows: true, relations: { names, codes }, ages, weights, totals };
}
