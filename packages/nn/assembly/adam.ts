/** Rounds what is below 1e-17 to zero. The moments of unused rows decay into denormals, which are many times slower. */
function flush(x: v128): v128 {
  const small = f32x4.splat(1e-10);
  return f32x4.sub(f32x4.add(x, small), small);
}

/** Loads the floats at `at`, of which `left` bytes exist; the other lanes are zero. */
function loadSome(at: usize, left: usize): v128 {
  if (left >= 16) return v128.load(at);
  return f32x4(load<f32>(at), left > 4 ? load<f32>(at, 4) : 0, left > 8 ? load<f32>(at, 8) : 0, 0);
}

function storeSome(at: usize, left: usize, x: v128): void {
  if (left >= 16) {
    v128.store(at, x);
    return;
  }
  store<f32>(at, f32x4.extract_lane(x, 0));
  if (left > 4) store<f32>(at, f32x4.extract_lane(x, 1), 4);
  if (left > 8) store<f32>(at, f32x4.extract_lane(x, 2), 8);
}

/** `keep · average + (1 - keep) · x` */
function blend(average: v128, x: v128, keep: f32): v128 {
  return f32x4.add(f32x4.mul(f32x4.splat(keep), average), f32x4.mul(f32x4.splat(1 - keep), x));
}

/** One Adam step in a single pass. `rate` and `epsilon` already include the bias correction. */
export function adam(
  weights: usize,
  gradient: usize,
  first: usize,
  second: usize,
  count: i32,
  rate: f32,
  beta1: f32,
  beta2: f32,
  epsilon: f32,
  decay: f32,
  newWeights: usize,
  newFirst: usize,
  newSecond: usize,
): void {
  const bytes = (<usize>count) << 2;
  for (let at: usize = 0; at < bytes; at += 16) {
    const left = bytes - at;
    const w = loadSome(weights + at, left);
    const g = flush(f32x4.add(loadSome(gradient + at, left), f32x4.mul(f32x4.splat(decay), w)));
    const m = flush(blend(loadSome(first + at, left), g, beta1));
    const v = f32x4.pmax(blend(loadSome(second + at, left), f32x4.mul(g, g), beta2), f32x4.splat(1e-30));
    const step = f32x4.div(f32x4.mul(f32x4.splat(rate), m), f32x4.add(f32x4.sqrt(v), f32x4.splat(epsilon)));
    storeSome(newWeights + at, left, flush(f32x4.sub(w, step)));
    storeSome(newFirst + at, left, m);
    storeSome(newSecond + at, left, v);
  }
}
