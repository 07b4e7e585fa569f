import { createHash } from "node:crypto";
import type { ForecastExample } from "@hopgraph/engine/internal";
import { groupBy } from "@hopgraph/engine/internal";
import { randomPart } from "../../report-blocks.ts";
import type { FeatureSource } from "./feature-source.ts";
import { binOf, MISSING, type Quantiles, quantilesOf } from "./quantile-encoding.ts";

/** A feature that a model reads. */
export interface SelectedFeature {
  /** Its position in the plan. */
  readonly column: number;
  readonly quantiles: Quantiles;
  /** The share of the target's variance that it explains by itself, beyond what chance would. */
  readonly strength: number;
}

/** Bins and strengths are measured on a sample of the training examples, for some features at a time. */
const MOST_EXAMPLES = 8192;
const FEATURES_AT_ONCE = 512;
const MOST_FEATURES = 512;
/** So many of those go to columns, however weak each is alone. A wide vector would otherwise crowd out the histories. */
const MOST_COLUMN_FEATURES = 320;
/** A feature that correlates this well with the time only tells the time, and will be out of range later. */
const MOST_DRIFT = 0.8;
/** A feature's levels shrink with its strength, so that under weight decay a weak one must earn its use. */
const LEAST_SCALE = 0.15;
const GROUPS = 16;
const MOST_CLASSES = 8;

/** The targets as columns of numbers: one, or one for each of the commonest classes. */
function targetColumns(examples: readonly ForecastExample[], areClasses: boolean): Float64Array[] {
  if (!areClasses) return [Float64Array.from(examples, ({ target }) => Number(target))];
  const classes = [...groupBy(examples, ({ target }) => target)].sort((a, b) => b[1].length - a[1].length);
  return classes
    .slice(0, MOST_CLASSES)
    .map(([name]) => Float64Array.from(examples, ({ target }) => Number(target === name)));
}

/** The adjusted R² of predicting each target by the mean of its group. */
function explainedShare(groups: Uint8Array, targets: readonly Float64Array[]): number {
  let within = 0;
  let total = 0;
  const counts = new Float64Array(GROUPS + 1);
  for (const group of groups) counts[group]++;
  for (const target of targets) {
    const sums = new Float64Array(GROUPS + 1);
    for (let row = 0; row < groups.length; row++) sums[groups[row]] += target[row];
    const mean = sums.reduce((sum, own) => sum + own, 0) / groups.length;
    for (let row = 0; row < groups.length; row++) {
      within += (target[row] - sums[groups[row]] / counts[groups[row]]) ** 2;
      total += (target[row] - mean) ** 2;
    }
  }
  const freedom = groups.length - counts.filter(Boolean).length;
  return total > 0 && freedom > 0 ? 1 - ((within / total) * (groups.length - 1)) / freedom : 0;
}

function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const sums = { a: 0, b: 0, aa: 0, bb: 0, ab: 0 };
  for (let at = 0; at < a.length; at++) {
    sums.a += a[at];
    sums.b += b[at];
    sums.aa += a[at] * a[at];
    sums.bb += b[at] * b[at];
    sums.ab += a[at] * b[at];
  }
  const n = a.length;
  return (n * sums.ab - sums.a * sums.b) / Math.sqrt((n * sums.aa - sums.a ** 2) * (n * sums.bb - sums.b ** 2)) || 0;
}

function levelsOf(values: Float64Array, { cuts, levels }: Quantiles): { bins: Uint8Array; levels: Float32Array } {
  const bins = new Uint8Array(values.length).map((_, row) => binOf(cuts, values[row]));
  return { bins, levels: new Float32Array(bins.length).map((_, row) => levels[bins[row]]) };
}

/** Groups of about equal width in level, and one for what is missing. */
function groupsOf(bins: Uint8Array, levels: Float32Array): Uint8Array {
  const low = levels.reduce((least, level) => Math.min(least, level));
  const width = levels.reduce((most, level) => Math.max(most, level)) - low || 1;
  return bins.map((bin, row) =>
    bin === MISSING ? GROUPS : Math.min(GROUPS - 1, (GROUPS * (levels[row] - low)) / width),
  );
}

async function* columnsOf(
  source: FeatureSource,
  examples: readonly ForecastExample[],
): AsyncGenerator<[number, Float64Array]> {
  const all = [...source.features.keys()];
  for (let start = 0; start < all.length; start += FEATURES_AT_ONCE) {
    const columns = await source.readerOf(all.slice(start, start + FEATURES_AT_ONCE))(examples);
    for (const [at, values] of columns.entries()) yield [start + at, values];
  }
}

/** Leaves out features that are constant, copies, or clocks; and if there are still too many, the weakest. */
export async function selectFeatures(
  source: FeatureSource,
  train: readonly ForecastExample[],
  areClasses: boolean,
): Promise<SelectedFeature[]> {
  const examples = randomPart(train, MOST_EXAMPLES);
  const targets = targetColumns(examples, areClasses);
  const times = Float64Array.from(examples, ({ time }) => time);
  const clock = levelsOf(times, quantilesOf(times)).levels;
  const seen = new Set<string>();
  const found: SelectedFeature[] = [];
  for await (const [column, values] of columnsOf(source, examples)) {
    const quantiles = quantilesOf(values);
    const { bins, levels } = levelsOf(values, quantiles);
    const hash = createHash("sha1").update(bins).digest("base64");
    if (seen.has(hash) || levels.every((level) => level === levels[0])) continue;
    seen.add(hash);
    if (Math.abs(correlation(levels, clock)) <= MOST_DRIFT)
      found.push({ column, quantiles, strength: explainedShare(groupsOf(bins, levels), targets) });
  }
  found.sort((a, b) => b.strength - a.strength);
  const columns = found.filter(({ column }) => source.features[column].column).slice(0, MOST_COLUMN_FEATURES);
  const kept = [...new Set([...columns, ...found])].slice(0, MOST_FEATURES);
  const strongest = Math.max(...kept.map(({ strength }) => strength));
  for (const { quantiles, strength } of strongest > 0 ? kept : []) {
    const scale = Math.max(LEAST_SCALE, Math.sqrt(Math.max(0, strength) / strongest));
    quantiles.levels.set(quantiles.levels.map((level) => level * scale));
  }
  return kept.sort((a, b) => a.column - b.column);
}
