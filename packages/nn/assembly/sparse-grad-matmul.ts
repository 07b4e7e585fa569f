// `aᵀ · b` where most of `b` is zero, as the gradient that comes back through ReLU and dropout is. Each column of `b` becomes a
// list of its non-zeros, and a strip of that column of the result stays in nine registers while the list is read.

/** Nine vectors: the usual widths of features (32, 64, 100, 128) nearly fill a whole number of strips. */
const STRIP: i32 = 36;
const STRIP_BYTES: usize = 144;
/** DEPTH rows of a strip of `a` stay in the first-level cache. */
const DEPTH: i32 = 128;
const ROWS: i32 = 8 * STRIP;
const COLUMNS: i32 = 256;
/** An entry is the offset of its row in the strip, and its value. One spare line keeps the lists off the same cache sets. */
const LIST_BYTES: usize = 8 * DEPTH + 64;

export const SPARSE_GRAD_SCRATCH: i32 = COLUMNS * (<i32>LIST_BYTES + 4 + 4 * ROWS) + DEPTH * <i32>STRIP_BYTES;

/** How many of 1,024 of the `count` numbers, spread evenly, are not zero. */
export function sampleNonZeros(x: usize, count: i32): i32 {
  let found = 0;
  for (let i: u32 = 0; i < 1024; i++) {
    const at = <usize>((<u64>(i * 0x9e3779b9) * <u64>count) >> 32);
    found += <i32>(load<f32>(x + (at << 2)) !== 0);
  }
  return found;
}

/** `ends` gets the address after the last entry of each column's list. */
function listEntries(b: usize, rowStep: usize, depth: i32, columns: i32, lists: usize, ends: usize): void {
  for (let j = 0; j < columns; j++) store<usize>(ends + ((<usize>j) << 2), lists + <usize>j * LIST_BYTES);
  for (let k = 0; k < depth; k++, b += rowStep) {
    for (let first = 0; first < columns; first += 64) {
      const row = b + ((<usize>first) << 2);
      const count = min(64, columns - first);
      // A bit for each entry, so that there is one unpredictable branch in 64 numbers.
      let bits: u64 = 0;
      let j = 0;
      for (; j + 4 <= count; j += 4)
        bits |= (<u64>i32x4.bitmask(f32x4.ne(v128.load(row + ((<usize>j) << 2)), f32x4.splat(0)))) << j;
      for (; j < count; j++) bits |= (<u64>(load<f32>(row + ((<usize>j) << 2)) !== 0)) << j;
      for (; bits !== 0; bits &= bits - 1) {
        const at = (<usize>ctz(bits)) << 2;
        const cursor = ends + ((<usize>first) << 2) + at;
        const entry = load<usize>(cursor);
        store<usize>(entry, <usize>k * STRIP_BYTES);
        store<i32>(entry, load<i32>(row + at), 4);
        store<usize>(cursor, entry + 8);
      }
    }
  }
}

function packStrip(a: usize, rowStep: usize, depth: i32, filled: i32, to: usize): void {
  const bytes = (<usize>filled) << 2;
  for (let k = 0; k < depth; k++, a += rowStep, to += STRIP_BYTES) {
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) v128.store(to + at, v128.load(a + at));
    for (; at < STRIP_BYTES; at += 4) store<f32>(to + at, at < bytes ? load<f32>(a + at) : 0);
  }
}

/** Adds to `sums` the rows of the strip that the entries name, each times its entry. */
function addRows(strip: usize, entry: usize, end: usize, sums: usize): void {
  let s0 = v128.load(sums);
  let s1 = v128.load(sums, 16);
  let s2 = v128.load(sums, 32);
  let s3 = v128.load(sums, 48);
  let s4 = v128.load(sums, 64);
  let s5 = v128.load(sums, 80);
  let s6 = v128.load(sums, 96);
  let s7 = v128.load(sums, 112);
  let s8 = v128.load(sums, 128);
  for (; entry < end; entry += 8) {
    const row = strip + load<usize>(entry);
    const factor = v128.load32_splat(entry, 4);
    s0 = f32x4.add(s0, f32x4.mul(factor, v128.load(row)));
    s1 = f32x4.add(s1, f32x4.mul(factor, v128.load(row, 16)));
    s2 = f32x4.add(s2, f32x4.mul(factor, v128.load(row, 32)));
    s3 = f32x4.add(s3, f32x4.mul(factor, v128.load(row, 48)));
    s4 = f32x4.add(s4, f32x4.mul(factor, v128.load(row, 64)));
    s5 = f32x4.add(s5, f32x4.mul(factor, v128.load(row, 80)));
    s6 = f32x4.add(s6, f32x4.mul(factor, v128.load(row, 96)));
    s7 = f32x4.add(s7, f32x4.mul(factor, v128.load(row, 112)));
    s8 = f32x4.add(s8, f32x4.mul(factor, v128.load(row, 128)));
  }
  v128.store(sums, s0);
  v128.store(sums, s1, 16);
  v128.store(sums, s2, 32);
  v128.store(sums, s3, 48);
  v128.store(sums, s4, 64);
  v128.store(sums, s5, 80);
  v128.store(sums, s6, 96);
  v128.store(sums, s7, 112);
  v128.store(sums, s8, 128);
}

/** At most ROWS × COLUMNS of the result. */
function block(a: usize, b: usize, c: usize, m: i32, k: i32, n: i32, rows: i32, columns: i32, scratch: usize): void {
  const aStep = (<usize>m) << 2;
  const bStep = (<usize>n) << 2;
  const strip = scratch;
  const ends = strip + <usize>DEPTH * STRIP_BYTES;
  const lists = ends + 4 * COLUMNS;
  // The result, strip by strip and in each column by column.
  const sums = lists + <usize>COLUMNS * LIST_BYTES;
  memory.fill(sums, 0, <usize>(((rows + STRIP - 1) / STRIP) * columns) * STRIP_BYTES);
  for (let k0 = 0; k0 < k; k0 += DEPTH) {
    const depth = min(DEPTH, k - k0);
    listEntries(b + <usize>k0 * bStep, bStep, depth, columns, lists, ends);
    for (let i0 = 0, at = sums; i0 < rows; i0 += STRIP) {
      packStrip(a + <usize>k0 * aStep + ((<usize>i0) << 2), aStep, depth, min(STRIP, rows - i0), strip);
      for (let j: usize = 0; j < <usize>columns; j++, at += STRIP_BYTES)
        addRows(strip, lists + j * LIST_BYTES, load<usize>(ends + (j << 2)), at);
    }
  }
  for (let i = 0; i < rows; i++) {
    const from = sums + <usize>((i / STRIP) * columns) * STRIP_BYTES + ((<usize>(i % STRIP)) << 2);
    for (let j: usize = 0; j < <usize>columns; j++)
      store<f32>(c + <usize>i * bStep + (j << 2), load<f32>(from + j * STRIP_BYTES));
  }
}

/** `c[m, n] = a[k, m]ᵀ · b[k, n]`, for the rows `top … bottom` and the columns `left … right` of `c`, as in `matMul`. */
export function sparseGradMatMul(
  m: i32,
  k: i32,
  n: i32,
  a: usize,
  b: usize,
  c: usize,
  top: i32,
  bottom: i32,
  left: i32,
  right: i32,
  scratch: usize,
): void {
  for (let i = top; i < bottom; i += ROWS) {
    for (let j = left; j < right; j += COLUMNS) {
      const across = (<usize>j) << 2;
      const corner = c + ((<usize>i * <usize>n) << 2) + across;
      block(
        a + ((<usize>i) << 2),
        b + across,
        corner,
        m,
        k,
        n,
        min(ROWS, bottom - i),
        min(COLUMNS, right - j),
        scratch,
      );
    }
  }
}
