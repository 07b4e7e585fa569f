const float = new Float64Array(1);
const bits = new BigInt64Array(float.buffer);

/** The greatest double below a finite number, which turns a strict bound into one that is not. */
export function justBelow(value: number): number {
  if (value === 0) return -Number.MIN_VALUE;
  float[0] = value;
  bits[0] += value > 0 ? -1n : 1n;
  return Number.isFinite(value) ? float[0] : value;
}

export const justAbove = (value: number): number => -justBelow(-value);
