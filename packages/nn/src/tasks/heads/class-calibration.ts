import type { ClassNames, ClassSet } from "./class-set.ts";
import { fitScaling } from "./fit-scaling.ts";
import type { ScoredBatch } from "./head.ts";

/** Turns a network's scores into those of calibrated probabilities. Its lists go by class, and lack any that was added later. */
export interface Calibration {
  /** One for all classes, or one for each of several labels. */
  readonly slopes: readonly number[];
  readonly intercepts: readonly number[];
  /** The class weights of training. The probabilities are without them, and the choice of a label is with them. */
  readonly weights?: readonly number[];
  /** How many it was fitted on. */
  readonly examples: number;
}

/** In place. */
export function calibrate(scores: Float32Array, width: number, isMulti: boolean, by?: Calibration): Float32Array {
  if (!by) return scores;
  const slopes = Float64Array.from({ length: width }, (_, code) => by.slopes[isMulti ? code : 0] ?? 1);
  const intercepts = Float64Array.from({ length: width }, (_, code) => by.intercepts[code] ?? 0);
  for (let start = 0; start < scores.length; start += width)
    for (let code = 0; code < width; code++)
      scores[start + code] = slopes[code] * scores[start + code] + intercepts[code];
  return scores;
}

/** Platt scaling for two classes and for each of several labels, and temperature scaling for more classes. */
export function fitCalibration(
  set: ClassSet,
  batches: readonly ScoredBatch<ClassNames>[],
  classWeights?: readonly number[],
): Calibration {
  const { size } = set;
  const actual = batches.flatMap(({ targets }) => set.codesOf(targets));
  const examples = actual.length;
  const scores = new Float32Array(examples * size);
  let filled = 0;
  for (const { outputs } of batches) {
    scores.set(outputs, filled);
    filled += outputs.length;
  }
  const weights = classWeights?.map((weight) => Math.max(weight, 1e-6));
  // A weight multiplies the odds that a network learns.
  const offsets = Array.from({ length: size }, (_, code) => (weights ? -Math.log(weights[code]) : 0));
  if (!set.outputs.isMulti) {
    const labels = Int32Array.from(actual, ([code]) => code);
    const direction = size === 2 ? [0, 1] : weights && offsets;
    const { slope, shift } = fitScaling({ scores, labels, offsets, direction });
    const intercepts = direction?.map((along, code) => offsets[code] + shift * along) ?? [];
    return { slopes: [slope], intercepts, weights, examples };
  }
  const pairs = new Float32Array(2 * examples);
  const each = offsets.map((offset, code) => {
    const labels = Int32Array.from(actual, (codes) => Number(codes.includes(code)));
    if (!labels.includes(0) || !labels.includes(1)) return { slope: 1, shift: 0 };
    for (let row = 0; row < examples; row++) pairs[2 * row + 1] = scores[row * size + code];
    return fitScaling({ scores: pairs, labels, offsets: [0, offset], direction: [0, 1] });
  });
  const intercepts = each.map(({ shift }, code) => offsets[code] + shift);
  return { slopes: each.map(({ slope }) => slope), intercepts, weights, examples };
}
