import { addScaled } from "./rows";

// A row of `width` floats is `heads` runs. As in rows.ts, a negative index is masked and one too large is reported.

export function dot(a: usize, b: usize, bytes: usize): f32 {
  // Two sums, so that each addition need not wait for the one before.
  let even = f32x4.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    even = f32x4.add(even, f32x4.mul(v128.load(a + at), v128.load(b + at)));
    odd = f32x4.add(odd, f32x4.mul(v128.load(a + at, 16), v128.load(b + at, 16)));
  }
  const lanes = f32x4.add(even, odd);
  let sum =
    f32x4.extract_lane(lanes, 0) +
    f32x4.extract_lane(lanes, 1) +
    (f32x4.extract_lane(lanes, 2) + f32x4.extract_lane(lanes, 3));
  for (; at < bytes; at += 4) sum += load<f32>(a + at) * load<f32>(b + at);
  return sum;
}

/** `out[i, h] = a[left[i], h] · b[right[i], h]`. */
export function pairDots(
  aRows: i32,
  bRows: i32,
  count: i32,
  width: i32,
  heads: i32,
  a: usize,
  b: usize,
  left: usize,
  right: usize,
  out: usize,
): i32 {
  const bytes = (<usize>(width / heads)) << 2;
  for (let i = 0; i < count; i++) {
    const aRow = load<i32>(left + ((<usize>i) << 2));
    const bRow = load<i32>(right + ((<usize>i) << 2));
    if (aRow >= aRows || bRow >= bRows) return i;
    for (let head = 0; head < heads; head++, out += 4) {
      if ((aRow | bRow) < 0) store<f32>(out, 0);
      else
        store<f32>(out, dot(a + <usize>(aRow * heads + head) * bytes, b + <usize>(bRow * heads + head) * bytes, bytes));
    }
  }
  return -1;
}

/** `out[to[i], h] += weights[i, h] · x[from[i], h]`. */
export function weightedSum(
  xRows: i32,
  rows: i32,
  count: i32,
  width: i32,
  heads: i32,
  x: usize,
  weights: usize,
  from: usize,
  to: usize,
  out: usize,
): i32 {
  const bytes = (<usize>(width / heads)) << 2;
  memory.fill(out, 0, <usize>(rows * heads) * bytes);
  for (let i = 0; i < count; i++, weights += (<usize>heads) << 2) {
    const source = load<i32>(from + ((<usize>i) << 2));
    const target = load<i32>(to + ((<usize>i) << 2));
    if (source >= xRows || target >= rows) return i;
    if ((source | target) < 0) continue;
    for (let head = 0; head < heads; head++) {
      const weight = load<f32>(weights + ((<usize>head) << 2));
      addScaled(
        out + <usize>(target * heads + head) * bytes,
        x + <usize>(source * heads + head) * bytes,
        weight,
        bytes,
      );
    }
  }
  return -1;
}

/** Blocks are added as doubles, so that a long array loses no digits. */
export function sumOfSquares(count: i32, x: usize): f64 {
  const bytes = (<usize>count) << 2;
  let sum: f64 = 0;
  for (let at: usize = 0; at < bytes; at += 4096) sum += dot(x + at, x + at, min<usize>(4096, bytes - at));
  return sum;
}
