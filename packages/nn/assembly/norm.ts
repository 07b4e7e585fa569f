import { loadSome, storeSome } from "./vectors";

// `columns` has each column's mean and then each one's inverse deviation. Without it, each row is standardised.

const EPSILON: f32 = 1e-5;

function total(x: v128): f32 {
  return f32x4.extract_lane(x, 0) + f32x4.extract_lane(x, 2) + (f32x4.extract_lane(x, 1) + f32x4.extract_lane(x, 3));
}

function rowMean(x: usize, bytes: usize): v128 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) sum = f32x4.add(sum, inline.always(loadSome(x + at, bytes - at)));
  return f32x4.splat(total(sum) / <f32>(bytes >> 2));
}

function rowInverse(x: usize, bytes: usize, mean: v128): v128 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const exists = i32x4.lt_u(i32x4(0, 4, 8, 12), i32x4.splat(<i32>(bytes - at)));
    const centred = v128.and(exists, f32x4.sub(inline.always(loadSome(x + at, bytes - at)), mean));
    sum = f32x4.add(sum, f32x4.mul(centred, centred));
  }
  return f32x4.splat(<f32>1 / sqrt<f32>(total(sum) / <f32>(bytes >> 2) + EPSILON));
}

function addTo(sums: usize, left: usize, x: v128): void {
  storeSome(sums, left, f32x4.add(loadSome(sums, left), x));
}

export function columnVariance(rows: i32, width: i32, x: usize, means: usize, out: usize): void {
  const bytes = (<usize>width) << 2;
  const share = f32x4.splat(<f32>1 / <f32>max(rows, 1));
  memory.fill(out, 0, 2 * bytes);
  for (let row = 0; row < rows; row++, x += bytes) {
    for (let at: usize = 0; at < bytes; at += 16) {
      const left = bytes - at;
      const centred = inline.always(f32x4.sub(loadSome(x + at, left), loadSome(means + at, left)));
      const part = f32x4.mul(centred, share);
      inline.always(addTo(out + at, left, f32x4.mul(part, centred)));
      inline.always(addTo(out + bytes + at, left, part));
    }
  }
}

export function normalise(
  rows: i32,
  width: i32,
  x: usize,
  columns: usize,
  scale: usize,
  shift: usize,
  out: usize,
): void {
  const bytes = (<usize>width) << 2;
  for (let row = 0; row < rows; row++, x += bytes, out += bytes) {
    let mean = columns ? f32x4.splat(0) : rowMean(x, bytes);
    let inverse = columns ? mean : rowInverse(x, bytes, mean);
    for (let at: usize = 0; at < bytes; at += 16) {
      const left = bytes - at;
      if (columns) {
        mean = inline.always(loadSome(columns + at, left));
        inverse = inline.always(loadSome(columns + bytes + at, left));
      }
      const unit = inline.always(f32x4.mul(f32x4.sub(loadSome(x + at, left), mean), inverse));
      const y = inline.always(f32x4.add(f32x4.mul(unit, loadSome(scale + at, left)), loadSome(shift + at, left)));
      inline.always(storeSome(out + at, left, y));
    }
  }
}

/** `dx` starts as the gradient of the output. Layer norm finishes each row at once; batch norm needs all the sums first. */
export function normaliseGradient(
  rows: i32,
  width: i32,
  x: usize,
  columns: usize,
  scale: usize,
  isFixed: bool,
  sums: usize,
  dx: usize,
): void {
  const bytes = (<usize>width) << 2;
  const share = f32x4.splat(<f32>1 / <f32>(columns ? rows : width));
  memory.fill(sums, 0, 2 * bytes);
  const passes = columns ? 2 : 1;
  for (let pass = 0; pass < passes; pass++) {
    for (let row = 0, start: usize = 0; row < rows; row++, start += bytes) {
      let mean = columns ? f32x4.splat(0) : rowMean(x + start, bytes);
      let inverse = columns ? mean : rowInverse(x + start, bytes, mean);
      let along = f32x4.splat(0);
      let sum = along;
      for (let at: usize = 0; pass === 0 && at < bytes; at += 16) {
        const left = bytes - at;
        if (columns) {
          mean = inline.always(loadSome(columns + at, left));
          inverse = inline.always(loadSome(columns + bytes + at, left));
        }
        const dy = inline.always(loadSome(dx + start + at, left));
        const product = inline.always(
          f32x4.mul(dy, f32x4.mul(f32x4.sub(loadSome(x + start + at, left), mean), inverse)),
        );
        inline.always(addTo(sums + at, left, product));
        inline.always(addTo(sums + bytes + at, left, dy));
        const factor = inline.always(loadSome(scale + at, left));
        along = f32x4.add(along, f32x4.mul(product, factor));
        sum = f32x4.add(sum, f32x4.mul(dy, factor));
      }
      if (columns && pass === 0) continue;
      along = f32x4.splat(total(along));
      sum = f32x4.splat(total(sum));
      for (let at: usize = 0; at < bytes; at += 16) {
        const left = bytes - at;
        const factor = inline.always(loadSome(scale + at, left));
        if (columns) {
          mean = inline.always(loadSome(columns + at, left));
          inverse = inline.always(loadSome(columns + bytes + at, left));
          along = inline.always(f32x4.mul(factor, loadSome(sums + at, left)));
          sum = inline.always(f32x4.mul(factor, loadSome(sums + bytes + at, left)));
        }
        const unit = inline.always(f32x4.mul(f32x4.sub(loadSome(x + start + at, left), mean), inverse));
        let g = inline.always(f32x4.mul(loadSome(dx + start + at, left), factor));
        if (!isFixed) g = f32x4.sub(g, f32x4.mul(share, f32x4.add(sum, f32x4.mul(along, unit))));
        inline.always(storeSome(dx + start + at, left, f32x4.mul(g, inverse)));
      }
    }
  }
}
