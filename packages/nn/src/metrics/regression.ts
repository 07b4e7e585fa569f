// Statistics of amounts. They divide by the largest before they sum, so that no scale overflows or underflows.

type Amounts = readonly number[];

function largestOf(values: Amounts): number {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, Math.abs(value));
  return largest;
}

function meanPower(values: Amounts, power: 1 | 2): number {
  const largest = largestOf(values);
  if (largest === 0) return 0;
  let sum = 0;
  for (const value of values) sum += Math.abs(value / largest) ** power;
  return largest * (sum / values.length) ** (1 / power);
}

export const meanAbsolute = (values: Amounts): number => meanPower(values, 1);

export const rootMeanSquare = (values: Amounts): number => meanPower(values, 2);

/** Exact where all are equal. */
export function meanOf(values: Amounts): number {
  const [first] = values;
  let shift = 0;
  for (const value of values) shift += value / values.length - first / values.length;
  return first + shift;
}

/** Interpolates between neighbours, as NumPy does. */
export function quantileOf(values: Amounts, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (place % 1) * (sorted[Math.ceil(place)] - below);
}

export const medianOf = (values: Amounts): number => quantileOf(values, 0.5);

export const deviationsFrom = (centre: number, values: Amounts): number[] => values.map((value) => value - centre);

/** The share of the variance of `actual` that predictions with these errors explain. Undefined if it has none. */
export function rSquared(errors: Amounts, actual: Amounts): number | undefined {
  const spread = rootMeanSquare(deviationsFrom(meanOf(actual), actual));
  return spread > 0 ? Math.max(-Number.MAX_VALUE, 1 - (rootMeanSquare(errors) / spread) ** 2) : undefined;
}

/** The same of absolute errors, against those of the median: scikit-learn's `d2_absolute_error_score`. */
export function absoluteErrorExplained(errors: Amounts, actual: Amounts): number | undefined {
  const spread = meanAbsolute(deviationsFrom(medianOf(actual), actual));
  return spread > 0 ? 1 - meanAbsolute(errors) / spread : undefined;
}
