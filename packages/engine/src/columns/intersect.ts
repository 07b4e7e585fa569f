/**
 * The `values` that are also in `sorted`, without consecutive repeats. It uses galloping search, so a short list against
 * a long one is cheap, and two long ones cost about as much as a merge.
 */
export function intersectSorted(values: Int32Array, sorted: Int32Array): Int32Array {
  const out = new Int32Array(values.length);
  let count = 0;
  for (let i = 0, low = 0, last = -1; i < values.length; i++) {
    const value = values[i];
    if (value === last) continue;
    if (value < last) low = 0;
    last = value;
    let high = low;
    for (let step = 1; high < sorted.length && sorted[high] < value; step *= 2) {
      low = high + 1;
      high += step;
    }
    for (high = Math.min(high, sorted.length); low < high; ) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < value) low = middle + 1;
      else high = middle;
    }
    if (low < sorted.length && sorted[low] === value) out[count++] = value;
  }
  return out.subarray(0, count);
}

/** The distinct values that are in every one of some sorted lists. */
export function intersection(lists: readonly Int32Array[]): Int32Array {
  const [shortest, ...others] = lists.toSorted((a, b) => a.length - b.length);
  return (others.length > 0 ? others : [shortest]).reduce(intersectSorted, shortest);
}
