import { loadSome, storeSome } from "./vectors";

/** The operations in the order of `BINARY_OPERATIONS`. */
function combine(operation: i32, a: v128, b: v128): v128 {
  if (operation === 0) return f32x4.add(a, b);
  if (operation === 1) return f32x4.sub(a, b);
  if (operation === 2) return f32x4.mul(a, b);
  if (operation === 3) return f32x4.div(a, b);
  if (operation === 5) return f32x4.mul(f32x4.mul(b, a), f32x4.sub(f32x4.splat(1), a));
  return v128.bitselect(b, f32x4.mul(b, f32x4.add(a, f32x4.splat(1))), f32x4.ge(a, f32x4.splat(0)));
}

export function binary(
  operation: i32,
  rows: i32,
  width: i32,
  aRows: i32,
  aWidth: i32,
  a: usize,
  bRows: i32,
  bWidth: i32,
  b: usize,
  out: usize,
): void {
  const bytes = (<usize>width) << 2;
  for (let row = 0; row < rows && bytes > 0; row++, out += bytes) {
    const firstA = v128.load32_splat(a);
    const firstB = v128.load32_splat(b);
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) {
      const left = aWidth === 1 ? firstA : v128.load(a + at);
      v128.store(out + at, inline.always(combine(operation, left, bWidth === 1 ? firstB : v128.load(b + at))));
    }
    if (at < bytes) {
      const left = aWidth === 1 ? firstA : loadSome(a + at, bytes - at);
      storeSome(out + at, bytes - at, combine(operation, left, bWidth === 1 ? firstB : loadSome(b + at, bytes - at)));
    }
    if (aRows > 1) a += (<usize>aWidth) << 2;
    if (bRows > 1) b += (<usize>bWidth) << 2;
  }
}

/** `e^x - 1` for `|x|` up to `ln(2) / 2`, by Taylor's series. */
function smallExpm1(x: v128): v128 {
  let sum = f32x4.add(f32x4.splat(1.0 / 720), f32x4.mul(x, f32x4.splat(1.0 / 5040)));
  sum = f32x4.add(f32x4.splat(1.0 / 120), f32x4.mul(x, sum));
  sum = f32x4.add(f32x4.splat(1.0 / 24), f32x4.mul(x, sum));
  sum = f32x4.add(f32x4.splat(1.0 / 6), f32x4.mul(x, sum));
  sum = f32x4.add(f32x4.splat(0.5), f32x4.mul(x, sum));
  return f32x4.add(x, f32x4.mul(f32x4.mul(x, x), sum));
}

/** `e^x = 2^n e^r`. It is 0 below -87 and infinite above 88. */
export function exponential(x: v128): v128 {
  // Adding this leaves a float no bits for a fraction.
  const rounder = f32x4.splat(12582912);
  const shifted = f32x4.add(f32x4.mul(x, f32x4.splat(<f32>Math.LOG2E)), rounder);
  const n = f32x4.sub(shifted, rounder);
  // ln(2) in two parts, of which the first times n is exact.
  const r = f32x4.add(f32x4.sub(x, f32x4.mul(n, f32x4.splat(355.0 / 512))), f32x4.mul(n, f32x4.splat(2.1219444e-4)));
  const power = i32x4.shl(i32x4.add(shifted, i32x4.splat(127)), 23);
  const y = v128.andnot(f32x4.add(power, f32x4.mul(power, smallExpm1(r))), f32x4.lt(x, f32x4.splat(-87)));
  return v128.bitselect(f32x4.splat(f32.POSITIVE_INFINITY), y, f32x4.gt(x, f32x4.splat(88)));
}

export function elu(count: i32, x: usize, out: usize): void {
  const bytes = (<usize>count) << 2;
  for (let at: usize = 0; at < bytes; at += 16) {
    const some = loadSome(x + at, bytes - at);
    const far = f32x4.sub(exponential(some), f32x4.splat(1));
    const below = v128.bitselect(smallExpm1(some), far, f32x4.gt(some, f32x4.splat(-0.34)));
    storeSome(out + at, bytes - at, v128.bitselect(some, below, f32x4.ge(some, f32x4.splat(0))));
  }
}

export function sigmoid(count: i32, x: usize, out: usize): void {
  const bytes = (<usize>count) << 2;
  const one = f32x4.splat(1);
  for (let at: usize = 0; at < bytes; at += 16)
    storeSome(
      out + at,
      bytes - at,
      f32x4.div(one, f32x4.add(one, exponential(f32x4.neg(loadSome(x + at, bytes - at))))),
    );
}
