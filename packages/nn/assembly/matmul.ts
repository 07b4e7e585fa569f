// A 4 × 8 tile of the result stays in eight registers, of the sixteen that x86 has. Both operands are first copied into
// the order in which the tile reads them, which also makes a transposed operand as fast as a plain one.

import { SPARSE_GRAD_SCRATCH } from "./sparse-grad-matmul";

/** A block of A (ROWS × DEPTH) stays in the second-level cache, and a panel of B (DEPTH × 8) in the first. */
const DEPTH: i32 = 256;
const ROWS: i32 = 64;
const COLUMNS: i32 = 512;

export function matMulScratchBytes(): i32 {
  return max(4 * (DEPTH * (ROWS + COLUMNS) + 32), SPARSE_GRAD_SCRATCH);
}

/** Copies four numbers from each of four lines, interleaved. */
function transpose(from: usize, lineStep: usize, to: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + lineStep);
  const c = v128.load(from + 2 * lineStep);
  const d = v128.load(from + 3 * lineStep);
  const lowAb = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const lowCd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highAb = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const highCd = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(to, v128.shuffle<f64>(lowAb, lowCd, 0, 2));
  v128.store(to, v128.shuffle<f64>(lowAb, lowCd, 1, 3), 16);
  v128.store(to, v128.shuffle<f64>(highAb, highCd, 0, 2), 32);
  v128.store(to, v128.shuffle<f64>(highAb, highCd, 1, 3), 48);
}

/** Copies `lines` lines of `depth` numbers into panels of `panel` interleaved lines, the last padded with zeros. */
function pack(from: usize, lineStep: usize, depthStep: usize, lines: i32, depth: i32, panel: i32, to: usize): void {
  for (let first = 0; first < lines; first += panel) {
    const filled = min(panel, lines - first);
    const start = from + <usize>first * lineStep;
    if (lineStep === 4 && filled === panel) {
      for (let k = 0; k < depth; k++, to += (<usize>panel) << 2) {
        v128.store(to, v128.load(start + <usize>k * depthStep));
        if (panel === 8) v128.store(to, v128.load(start + <usize>k * depthStep, 16), 16);
      }
      continue;
    }
    if (depthStep === 4 && filled === 4 && panel === 4 && (depth & 3) === 0) {
      for (let k = 0; k < depth; k += 4, to += 64) transpose(start + ((<usize>k) << 2), lineStep, to);
      continue;
    }
    for (let line = 0; line < panel; line++) {
      let source = start + <usize>line * lineStep;
      let target = to + ((<usize>line) << 2);
      for (let k = 0; k < depth; k++, source += depthStep, target += (<usize>panel) << 2) {
        if (line < filled) store<f32>(target, load<f32>(source));
        else store<f32>(target, 0);
      }
    }
    to += (<usize>(panel * depth)) << 2;
  }
}

/** Copies `count` numbers, or without a source zeroes them. */
function startRow(to: usize, from: usize, count: i32): void {
  const bytes = (<usize>count) << 2;
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(to + at, from ? v128.load(from + at) : f32x4.splat(0));
  for (; at < bytes; at += 4) store<f32>(to + at, from ? load<f32>(from + at) : 0);
}

function addPair(at: usize, left: v128, right: v128): void {
  v128.store(at, f32x4.add(v128.load(at), left));
  v128.store(at, f32x4.add(v128.load(at, 16), right), 16);
}

/** Adds the product of a panel of A and a panel of B to the tile at `c`. */
function tile(a: usize, b: usize, depth: i32, c: usize, rowStep: usize): void {
  let left0 = f32x4.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  const end = a + ((<usize>depth) << 4);
  do {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    left0 = f32x4.add(left0, f32x4.mul(factor, left));
    right0 = f32x4.add(right0, f32x4.mul(factor, right));
    factor = v128.load32_splat(a, 4);
    left1 = f32x4.add(left1, f32x4.mul(factor, left));
    right1 = f32x4.add(right1, f32x4.mul(factor, right));
    factor = v128.load32_splat(a, 8);
    left2 = f32x4.add(left2, f32x4.mul(factor, left));
    right2 = f32x4.add(right2, f32x4.mul(factor, right));
    factor = v128.load32_splat(a, 12);
    left3 = f32x4.add(left3, f32x4.mul(factor, left));
    right3 = f32x4.add(right3, f32x4.mul(factor, right));
    a += 16;
    b += 32;
  } while (a < end);
  addPair(c, left0, right0);
  addPair(c + rowStep, left1, right1);
  addPair(c + 2 * rowStep, left2, right2);
  addPair(c + 3 * rowStep, left3, right3);
}

/** A tile that overhangs the result is made in `spare`, and only its inside is added. */
function edgeTile(
  a: usize,
  b: usize,
  depth: i32,
  c: usize,
  rowStep: usize,
  rows: i32,
  columns: i32,
  spare: usize,
): void {
  memory.fill(spare, 0, 128);
  tile(a, b, depth, spare, 32);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const at = c + <usize>i * rowStep + ((<usize>j) << 2);
      store<f32>(at, load<f32>(at) + load<f32>(spare + ((<usize>(8 * i + j)) << 2)));
    }
  }
}

/**
 * `c[m, n] = base + a[m, k] · b[k, n]`, for the rows `top … bottom` and the columns `left … right` of `c`. Either operand may
 * be stored transposed. The rows of `base` are `baseStep` bytes apart, so with 0 it is a bias; without one it is zero.
 * Each element's terms are added in the same order however `c` is cut up.
 */
export function matMul(
  m: i32,
  k: i32,
  n: i32,
  a: usize,
  b: usize,
  c: usize,
  base: usize,
  baseStep: usize,
  transposeA: bool,
  transposeB: bool,
  top: i32,
  bottom: i32,
  left: i32,
  right: i32,
  scratch: usize,
): void {
  const aRowStep: usize = transposeA ? 4 : (<usize>k) << 2;
  const aDepthStep: usize = transposeA ? (<usize>m) << 2 : 4;
  const bColumnStep: usize = transposeB ? (<usize>k) << 2 : 4;
  const bDepthStep: usize = transposeB ? 4 : (<usize>n) << 2;
  const rowStep = (<usize>n) << 2;
  const packedA = scratch + 128;
  const packedB = packedA + 4 * ROWS * DEPTH;

  for (let j0 = left; j0 < right; j0 += COLUMNS) {
    const columns = min(COLUMNS, right - j0);
    const across = (<usize>j0) << 2;
    for (let k0 = 0; k0 < max(k, 1); k0 += DEPTH) {
      const depth = min(DEPTH, k - k0);
      pack(b + <usize>j0 * bColumnStep + <usize>k0 * bDepthStep, bColumnStep, bDepthStep, columns, depth, 8, packedB);
      for (let i0 = top; i0 < bottom; i0 += ROWS) {
        const rows = min(ROWS, bottom - i0);
        const block = c + <usize>i0 * rowStep + across;
        for (let i = 0; k0 === 0 && i < rows; i++)
          startRow(block + <usize>i * rowStep, base ? base + <usize>(i0 + i) * baseStep + across : 0, columns);
        pack(a + <usize>i0 * aRowStep + <usize>k0 * aDepthStep, aRowStep, aDepthStep, rows, depth, 4, packedA);
        for (let j = 0; depth > 0 && j < columns; j += 8) {
          for (let i = 0; i < rows; i += 4) {
            const panelA = packedA + ((<usize>(i * depth)) << 2);
            const panelB = packedB + ((<usize>(j * depth)) << 2);
            const at = block + <usize>i * rowStep + ((<usize>j) << 2);
            if (i + 4 <= rows && j + 8 <= columns) tile(panelA, panelB, depth, at, rowStep);
            else edgeTile(panelA, panelB, depth, at, rowStep, min(4, rows - i), min(8, columns - j), scratch);
          }
        }
      }
    }
  }
}
