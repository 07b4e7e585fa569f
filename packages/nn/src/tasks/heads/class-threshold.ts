import { counted } from "@hopgraph/gsl";
import { lowerBound, type OperatingPoint, PrecisionRecallCurve } from "../../metrics/precision-recall.ts";
import { type ClassCodes, type DecisionRule, likeliest } from "./class-decision.ts";

/** The least precision or recall that a threshold is to give. */
export interface ThresholdGoal {
  readonly score: "precision" | "recall";
  readonly least: number;
}

/** What the chosen threshold gave on validation. */
export interface ThresholdOutcome extends OperatingPoint {
  readonly positives: number;
}

/** Finds a threshold for the rare classes, counted together: the one that best meets a goal, or else has the best F1. */
export class ThresholdSearch {
  readonly #curve = new PrecisionRecallCurve();

  constructor(
    private readonly rule: Pick<DecisionRule, "isMulti" | "allowsNone" | "rare">,
    private readonly goal?: ThresholdGoal,
  ) {}

  add(row: Float32Array, actual: ClassCodes): void {
    const { isMulti, allowsNone, rare } = this.rule;
    // It is given at any threshold, so a promise must count it.
    const certain = this.goal && isMulti && !allowsNone ? likeliest(row, () => true) : -1;
    for (const code of isMulti ? rare : [likeliest(row, (own) => rare.has(own))])
      this.#curve.add(code === certain ? 1 : row[code], actual.includes(code));
    this.#curve.positives += actual.filter((code) => rare.has(code)).length;
  }

  /** If none meets the goal, the nearest. Undefined if nothing can be flagged rightly. */
  get best(): ThresholdOutcome | undefined {
    const { goal } = this;
    const { points, positives } = this.#curve;
    if (points.length === 0) return undefined;
    const highest = (score: keyof OperatingPoint, among = points): OperatingPoint =>
      among.reduce((best, point) => (point[score] > best[score] ? point : best));
    if (!goal) return { ...highest("f1"), positives };
    const least = Math.min(goal.least, highest(goal.score)[goal.score]);
    const enough = points.filter((point) => point[goal.score] >= least);
    return { ...highest(goal.score === "precision" ? "recall" : "precision", enough), positives };
  }
}

const FEW_EXAMPLES = 30;

const rounded = (share: number): number => Math.floor(1000 * share + 1e-9) / 1000;

const basisOf = ({ score }: ThresholdGoal, outcome: ThresholdOutcome): number =>
  score === "precision" ? outcome.flagged : outcome.positives;

export function goalNote(goal: ThresholdGoal, outcome: ThresholdOutcome): string {
  const bound = lowerBound(outcome[goal.score], basisOf(goal, outcome));
  return `On validation that gives a precision of ${rounded(outcome.precision)} and a recall of ${rounded(outcome.recall)}. By chance alone, the ${goal.score} on new data may be as low as ${bound.toFixed(2)}.`;
}

/** Reasons not to rely on the goal being met. */
export function goalWarnings(goal: ThresholdGoal, outcome?: ThresholdOutcome): string[] {
  const { score, least } = goal;
  const unmet = `No threshold gives a ${score} of ${least} on validation`;
  if (!outcome) return [`${unmet}, as none finds any example.`];
  if (outcome[score] < least) return [`${unmet}. The nearest, which the model uses, gives ${rounded(outcome[score])}.`];
  const basis = basisOf(goal, outcome);
  return basis < FEW_EXAMPLES
    ? [`The threshold for a ${score} of ${least} rests on only ${counted(basis, "validation example")}. Hold out more.`]
    : [];
}
