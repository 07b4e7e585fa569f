import { computeValues, floatMatrix } from "../../tensors/from-arrays.ts";
import { calibrate } from "./class-calibration.ts";
import type { ClassDecisions } from "./class-choices.ts";
import type { ClassCodes, DecisionRule } from "./class-decision.ts";
import { toProbabilities, withUnknownClasses } from "./class-probabilities.ts";
import { ClassMetricAccumulator } from "./class-scores.ts";
import type { ClassNames, ClassSet } from "./class-set.ts";
import type { ScoredBatch } from "./head.ts";

export type ClassBatches = AsyncIterable<ScoredBatch<ClassNames>> | Iterable<ScoredBatch<ClassNames>>;

/** Collects something of each example's probabilities and classes. */
export interface RowObserver {
  add(probabilities: Float32Array, actual: ClassCodes): void;
}

/** Reads a network's outputs as a run has decided that they are to be read. */
export class ClassScorer {
  readonly rule: DecisionRule;
  /** Of two classes, the one to find, once a run has said which. */
  readonly positive?: number;

  constructor(
    private readonly set: ClassSet,
    private readonly decisions: ClassDecisions,
  ) {
    const { rareClasses = [], threshold, calibration, positiveClass } = decisions;
    const { isMulti, allowsNone = false } = set.outputs;
    const rare = new Set(threshold === undefined ? [] : rareClasses.map((name) => set.codeOf(name)));
    this.rule = { isMulti, allowsNone, rare, threshold: threshold ?? 0.5, weights: calibration?.weights };
    this.positive = positiveClass === undefined ? undefined : set.codeOf(positiveClass);
  }

  /** In place. */
  probabilities(outputs: Float32Array, width: number): Float32Array {
    return toProbabilities(this.#calibrate(outputs, width), width, this.rule.isMulti);
  }

  /** Shows an observer each row of a batch. */
  show({ outputs, targets }: ScoredBatch<ClassNames>, observer: RowObserver): void {
    const width = outputs.length / targets.length;
    this.#showRows(this.probabilities(outputs.slice(), width), this.set.codesOf(targets), observer);
  }

  async tally(batches: ClassBatches, ...observers: RowObserver[]): Promise<ClassMetricAccumulator> {
    const { set, rule, positive } = this;
    const { calibration } = this.decisions;
    const tally = new ClassMetricAccumulator(set.outputs.classes, rule, positive);
    for await (const { outputs, targets } of batches) {
      const rows = targets.length;
      const codes = set.codesOf(targets);
      const own = withUnknownClasses(outputs, rows, set.size);
      const scores = calibration
        ? withUnknownClasses(this.#calibrate(outputs.slice(), outputs.length / rows), rows, set.size)
        : own;
      const [loss] = computeValues(() => set.loss(floatMatrix(scores, set.size), targets));
      const probabilities = toProbabilities(scores.slice(), set.size, rule.isMulti);
      tally.add(own, probabilities, codes, loss);
      for (const observer of observers) this.#showRows(probabilities, codes, observer);
    }
    return tally;
  }

  #calibrate(outputs: Float32Array, width: number): Float32Array {
    return calibrate(outputs, width, this.rule.isMulti, this.decisions.calibration);
  }

  #showRows(probabilities: Float32Array, codes: readonly ClassCodes[], observer: RowObserver): void {
    const width = probabilities.length / codes.length;
    for (const [row, actual] of codes.entries())
      observer.add(probabilities.subarray(row * width, (row + 1) * width), actual);
  }
}
