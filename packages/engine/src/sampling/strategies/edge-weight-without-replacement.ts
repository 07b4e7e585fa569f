import type { DrawFromList, DrawFromRange, SamplerFactory } from "../sampler.ts";
import { positionRange, proportionalSampler, rowMarks, takeFirst, weightReader } from "../sampler.ts";

/** Successive draws by weight, in one pass: the k largest of log(u) / weight (Efraimidis and Spirakis, 2006). */
export const byWeightWithoutReplacement: SamplerFactory = (adjacency, request) => {
  const weightAt = weightReader(adjacency);
  const among: DrawFromList = (positions, k, rng, out, at) => {
    const drawn = Array.from(positions)
      .filter((position) => weightAt(position) > 0)
      .map((position) => ({ position, key: Math.log(1 - rng.fraction()) / weightAt(position) }))
      .sort((a, b) => b.key - a.key)
      .map(({ position }) => position);
    return takeFirst(drawn, k, out, at);
  };
  const { totals } = adjacency;
  const withReplacement = proportionalSampler(weightAt, adjacency, request).draw;
  // A rise in the totals shows a weight above zero without looking it up.
  const isPositive = (position: number, start: number): boolean =>
    (totals !== undefined && position > start && totals[position] > totals[position - 1]) || weightAt(position) > 0;
  const draw: DrawFromRange = (start, count, k, rng, out, at, row) => {
    let end = at;
    if (count <= k) {
      for (let position = start; position < start + count; position++)
        if (isPositive(position, start)) out[end++] = position;
      return end - at;
    }
    // Drawing with replacement and skipping repeats has the same distribution, and lists nothing.
    const marks = rowMarks(count);
    for (let budget = totals ? 8 * k + 16 : 0; budget > 0 && end < at + k; ) {
      const drawn = withReplacement(start, count, at + k - end, rng, out, end, row);
      if (drawn === 0) return 0;
      budget -= drawn;
      for (let i = end, last = end + drawn; i < last; i++) {
        const position = out[i];
        out[end] = position;
        end += 1 - marks[position - start];
        marks[position - start] = 1;
      }
    }
    const rest = end < at + k ? positionRange(start, count).filter((_, i) => marks[i] === 0) : undefined;
    for (let i = at; i < end; i++) marks[out[i] - start] = 0;
    return end - at + (rest ? among(rest, at + k - end, rng, out, end, row) : 0);
  };
  return { draw, among };
};
