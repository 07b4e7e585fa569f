// Temperature scaling (Guo et al., 2017) and Platt scaling (1999), as one convex problem:
//   probabilities = softmax(slope · scores + shift · direction + offsets)

export interface ScalingProblem {
  /** A row for each example, with a score for each class. */
  readonly scores: Float32Array;
  readonly labels: Int32Array;
  /** For each class. */
  readonly offsets: readonly number[];
  /** For each class. Without it there is no shift. */
  readonly direction?: readonly number[];
}

export interface Scaling {
  readonly slope: number;
  readonly shift: number;
}

interface Fitted extends Scaling {
  readonly loss: number;
  /** Newton's step from here, and twice the fall in the loss that it promises. */
  readonly step: Scaling;
  readonly promise: number;
}

/** The weight of `slope - log(slope)`, which is least at 1. It keeps the slope above 0, and so the ranking as it is. */
const SLOPE_PRIOR = 0.5;
const SHIFT_PRIOR = 0.01;
/** Half the 95th percentile of χ². A shift changes labels, so it must lower the loss by more than luck would. */
const SIGNIFICANT_GAIN = 1.92;
const MOST_STEPS = 60;

/** For each class, the chance that its examples are taken to have of being another. So no set is separable. */
function doubtsOf({ labels, offsets }: ScalingProblem): number[] {
  if (offsets.length > 2) return offsets.map(() => 2 / (labels.length + 4));
  const positives = labels.reduce((sum, label) => sum + label, 0);
  return [1 / (labels.length - positives + 2), 1 / (positives + 2)];
}

function lossAt(problem: ScalingProblem, doubts: readonly number[], slope: number, shift: number): Fitted {
  const { scores, labels, offsets, direction = offsets.map(() => 0) } = problem;
  const size = offsets.length;
  const intercepts = offsets.map((offset, code) => offset + shift * direction[code]);
  let loss = SLOPE_PRIOR * (slope - Math.log(slope)) + (SHIFT_PRIOR * shift ** 2) / 2;
  let bySlope = SLOPE_PRIOR * (1 - 1 / slope);
  let byShift = SHIFT_PRIOR * shift;
  let slopeCurvature = SLOPE_PRIOR / slope ** 2;
  let shiftCurvature = SHIFT_PRIOR;
  let mixedCurvature = 0;
  for (let row = 0, start = 0; row < labels.length; row++, start += size) {
    const label = labels[row];
    const doubt = doubts[label] / (size - 1);
    let top = 0;
    for (let code = 1; code < size; code++)
      if (slope * (scores[start + code] - scores[start + top]) > intercepts[top] - intercepts[code]) top = code;
    // Sums over the classes of z and u, which are measured from the likeliest class so that nothing overflows or cancels.
    const sums = { one: 0, z: 0, u: 0, zz: 0, uu: 0, zu: 0 };
    for (let code = 0; code < size; code++) {
      const z = scores[start + code] - scores[start + top];
      const u = direction[code] - direction[top];
      const logit = slope * z + intercepts[code] - intercepts[top];
      const odds = Math.exp(logit);
      const target = code === label ? 1 - doubts[label] : doubt;
      loss -= target * logit;
      bySlope -= target * z;
      byShift -= target * u;
      sums.one += odds;
      sums.z += odds * z;
      sums.u += odds * u;
      sums.zz += odds * z * z;
      sums.uu += odds * u * u;
      sums.zu += odds * z * u;
    }
    const z = sums.z / sums.one;
    const u = sums.u / sums.one;
    loss += Math.log(sums.one);
    bySlope += z;
    byShift += u;
    slopeCurvature += sums.zz / sums.one - z * z;
    shiftCurvature += sums.uu / sums.one - u * u;
    mixedCurvature += sums.zu / sums.one - z * u;
  }
  const determinant = slopeCurvature * shiftCurvature - mixedCurvature ** 2;
  const step = {
    slope: (mixedCurvature * byShift - shiftCurvature * bySlope) / determinant,
    shift: (mixedCurvature * bySlope - slopeCurvature * byShift) / determinant,
  };
  return { slope, shift, loss, step, promise: -(step.slope * bySlope + step.shift * byShift) };
}

function minimise(problem: ScalingProblem, slope: number): Fitted {
  const doubts = doubtsOf(problem);
  let best = lossAt(problem, doubts, slope, 0);
  for (let steps = 0; steps < MOST_STEPS && best.promise > 1e-6; steps++) {
    const from = best;
    const { step } = from;
    const longest = Math.min(1, step.slope < 0 ? (-0.9 * from.slope) / step.slope : 1);
    for (let length = longest; best === from && length > 1e-12 * longest; length /= 4) {
      const next = lossAt(problem, doubts, from.slope + length * step.slope, from.shift + length * step.shift);
      if (next.loss < from.loss) best = next;
    }
    if (best === from) break;
  }
  return best;
}

/** The scaling under which the labels are likeliest. Few examples move it little. */
export function fitScaling(problem: ScalingProblem): Scaling {
  const plain = minimise({ ...problem, direction: undefined }, 1);
  const shifted = problem.direction ? minimise(problem, plain.slope) : plain;
  const { slope, shift } = plain.loss - shifted.loss > SIGNIFICANT_GAIN ? shifted : plain;
  return { slope, shift };
}
