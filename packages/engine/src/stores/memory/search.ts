type Sorted = Int32Array | Float64Array;

/** The first position in `from … to` whose value is at least `value`, or `to`. */
export function firstAtLeast(sorted: Sorted, from: number, to: number, value: number): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first position in `from … to` whose value is above `value`, or `to`. */
export function firstAbove(sorted: Sorted, from: number, to: number, value: number): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
