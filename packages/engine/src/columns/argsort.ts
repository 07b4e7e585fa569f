/**
 * The positions of `keys` in ascending order; the sort is stable. It is a radix sort on the bits, since a
 * comparison sort with a callback takes a minute on tens of millions.
 */
export function argsort(keys: Float64Array): Int32Array {
  let order = new Int32Array(keys.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  if (keys.every((key, i) => i === 0 || keys[i - 1] <= key)) return order;

  const digits = new Uint16Array(keys.buffer, keys.byteOffset, 4 * keys.length);
  let spare = new Int32Array(keys.length);
  for (let place = 0; place < 4; place++) {
    // Negative numbers sort backwards, and before the others.
    const digitOf = (i: number): number =>
      digits[4 * i + place] ^ (keys[i] < 0 ? 0xffff : place === 3 && keys[i] > 0 ? 0x8000 : 0);
    const bucketOf = (i: number): number => (keys[i] === 0 ? (place === 3 ? 0x8000 : 0) : digitOf(i));
    const next = new Int32Array(65537);
    for (let i = 0; i < keys.length; i++) next[bucketOf(i) + 1]++;
    if (next.includes(keys.length)) continue;
    for (let bucket = 0; bucket < 65536; bucket++) next[bucket + 1] += next[bucket];
    for (let i = 0; i < keys.length; i++) spare[next[bucketOf(order[i])]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}

const DIGIT = 11;
const counts = new Int32Array((1 << DIGIT) + 1);

/** As `argsort`, for indices, which take fewer and cheaper passes. Masked ones come first. */
export function argsortIndices(index: Int32Array): Int32Array {
  let order = new Int32Array(index.length);
  let spare = new Int32Array(index.length);
  let bits = 0;
  for (let i = 0; i < index.length; i++) {
    order[i] = i;
    bits |= index[i] + 1;
  }
  for (let shift = 0; shift < 32 && bits >>> shift !== 0; shift += DIGIT) {
    const mask = (1 << DIGIT) - 1;
    counts.fill(0);
    for (let i = 0; i < index.length; i++) counts[(((index[i] + 1) >>> shift) & mask) + 1]++;
    for (let digit = 0; digit < mask; digit++) counts[digit + 1] += counts[digit];
    for (let i = 0; i < index.length; i++) spare[counts[((index[order[i]] + 1) >>> shift) & mask]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}
