import { MASKED } from "./column.ts";
import { positionsTo } from "./offsets.ts";
import { indexOrder } from "./order.ts";
import { flagged, flagsOf, pick } from "./pick.ts";

export interface Distinct {
  /** Without MASKED. */
  readonly values: Int32Array;
  /** The first slot that holds each. */
  readonly firsts: Int32Array;
  /** For each slot, its position in `values`, or MASKED. */
  readonly places: Int32Array;
}

/** The values in ascending order. */
export function distinctOf(index: Int32Array): Distinct {
  const order = indexOrder(index);
  const [values, firsts] = [new Int32Array(index.length), new Int32Array(index.length)];
  const places = new Int32Array(index.length).fill(MASKED);
  let count = 0;
  for (let i = 0; i < order.length; i++) {
    const slot = order[i];
    if (index[slot] < 0) continue;
    if (count === 0 || values[count - 1] !== index[slot]) {
      values[count] = index[slot];
      firsts[count++] = slot;
    }
    places[slot] = count - 1;
  }
  return { values: values.subarray(0, count), firsts: firsts.subarray(0, count), places };
}

/** As `distinctOf`, but a slot is merged only with the one before it, and only if `isSame` says so. */
function kept(index: Int32Array, isSame: (slot: number) => boolean): Distinct {
  const isFirst = flagsOf(index, (value, slot) => value >= 0 && !isSame(slot));
  const firsts = flagged(isFirst);
  let place = -1;
  const places = positionsTo(index.length).map((slot) => {
    place += isFirst[slot];
    return index[slot] < 0 ? MASKED : place;
  });
  return { values: pick(index, firsts), firsts, places };
}

/** Keeps repeats apart, and in their order. */
export const unmasked = (index: Int32Array): Distinct => kept(index, () => false);

/** Merges slots that follow each other with one value and one time. */
export const runsOf = (index: Int32Array, times: Float64Array): Distinct =>
  kept(index, (slot) => index[slot] === index[slot - 1] && times[slot] === times[slot - 1]);
