import { show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { isClassScore } from "../../classes.ts";
import type { MetricValues, TrainingConclusion } from "../../train/training-spec.ts";
import { fitCalibration } from "./class-calibration.ts";
import { type ClassDecisions, decisionsFor, missingScoresOf, weightsOf } from "./class-choices.ts";
import type { ClassOptions } from "./class-options.ts";
import { ProbabilityScores } from "./class-probabilities.ts";
import { type ClassBatches, ClassScorer } from "./class-scorer.ts";
import type { ClassDistribution, ClassNames, ClassSet } from "./class-set.ts";
import { ThresholdSearch } from "./class-threshold.ts";
import type { ScoredBatch, TrainingObjective } from "./head.ts";

/** With more classes, an epoch's report leaves out the scores of each. */
const MOST_REPORTED = 100;
/** A calibration is fitted on a part of a validation set that has more scores than this. */
const MOST_CALIBRATED = 2 ** 23;

/** Scores a validation set, at the threshold that suits it best if one is to be chosen. */
async function validated(
  set: ClassSet,
  given: ClassDecisions,
  batches: ClassBatches,
  choosesThreshold: boolean,
  probabilityScores?: ProbabilityScores,
): Promise<TrainingConclusion> {
  const scorer = new ClassScorer(set, { ...given, threshold: 0.5 });
  const search = new ThresholdSearch(scorer.rule, given.goal);
  const kept: ScoredBatch<ClassNames>[] = [];
  for await (const batch of choosesThreshold ? batches : []) {
    scorer.show(batch, search);
    kept.push(batch);
  }
  const { best } = search;
  const decisions = { ...given, ...(best && { threshold: best.threshold, outcome: given.goal && best }) };
  const observers = probabilityScores ? [probabilityScores] : [];
  const { result } = await new ClassScorer(set, decisions).tally(choosesThreshold ? kept : batches, ...observers);
  const isReported = (name: string): boolean => name !== "count" && (set.size <= MOST_REPORTED || !isClassScore(name));
  const scores = Object.entries({ ...result.scores, ...probabilityScores?.scores });
  return { scores: Object.fromEntries(scores.filter(([name]) => isReported(name))), decisions };
}

/** Every `stride`th example of each batch. */
async function thinned(batches: ClassBatches, size: number, stride: number): Promise<ScoredBatch<ClassNames>[]> {
  const kept: ScoredBatch<ClassNames>[] = [];
  for await (const batch of batches) {
    const targets = batch.targets.filter((_, row) => row % stride === 0);
    const outputs = new Float32Array(targets.length * size);
    for (let at = 0; at < outputs.length; at += size)
      outputs.set(batch.outputs.subarray(at * stride, at * stride + size), at);
    kept.push({ outputs, targets });
  }
  return kept;
}

/**
 * What a run starts from. Where validation has too little to replace the model's threshold and calibration, they stay.
 * They stay or go together, since a threshold is a calibrated probability.
 */
function standingDecisions(
  decided: ClassDecisions,
  earlier: ClassDecisions,
  heldOut: ClassDistribution,
  calibrates: boolean,
): { standing: ClassDecisions; fitsCalibration: boolean } {
  const { rareClasses: rare = [], goal } = decided;
  const present = new Set(heldOut.classes.filter((_, code) => heldOut.counts[code] > 0));
  const canCalibrate = present.size > (heldOut.isMulti ? 0 : 1);
  const hasRare = rare.some((name) => present.has(name));
  const calibration = calibrates && !(canCalibrate && (hasRare || rare.length === 0)) ? earlier.calibration : undefined;
  const ruleOf = (own: ClassDecisions): string => JSON.stringify([own.rareClasses, own.goal]);
  const isSameRule = ruleOf(decided) === ruleOf(earlier) && calibration === earlier.calibration;
  const { threshold, outcome } = isSameRule && decided.threshold === undefined ? earlier : decided;
  if (goal && threshold === undefined && !hasRare) {
    const lacking = heldOut.rows === 0 ? "nothing is held out for it" : "it has no example to find";
    throw badArgument(
      `A threshold for a ${goal.score} is chosen on validation, and ${lacking}. Hold out some of ${rare.slice(0, 5).map(show).join(" or ")}, or give a "threshold".`,
    );
  }
  return {
    standing: { ...decided, threshold, outcome, calibration },
    fitsCalibration: calibrates && canCalibrate && !calibration,
  };
}

/** What one run of a classifier minimises, and what it fits on validation. `earlier` is what the model's last run decided. */
export function classObjective(
  set: ClassSet,
  earlier: ClassDecisions,
  targets: Record<"train" | "validation", readonly ClassNames[]>,
  options: ClassOptions,
): TrainingObjective<ClassNames> {
  const { isMulti, allowsNone, calibrates = false } = set.outputs;
  const { positiveClass, threshold, minPrecision, minRecall, calibrate } = options;
  const distribution = set.distribution(targets.train);
  const heldOut = set.distribution(targets.validation);
  const classWeights = options.classWeights && weightsOf(distribution, options.classWeights);
  const decided = decisionsFor(distribution, options);
  const hasRare = decided.rareClasses?.length !== 0;
  const choosesThreshold = hasRare && threshold === undefined;
  const missingScores = missingScoresOf(heldOut);
  const forRare = set.size > 2 ? "macroF1" : missingScores.has("averagePrecision") ? "loss" : "averagePrecision";
  const monitor = isMulti ? "microF1" : hasRare ? forRare : "accuracy";
  const { standing, fitsCalibration } = standingDecisions(decided, earlier, heldOut, calibrate ?? calibrates);

  async function conclude(batches: () => ClassBatches): Promise<TrainingConclusion> {
    const stride = Math.ceil((heldOut.rows * set.size) / MOST_CALIBRATED);
    const sample = fitsCalibration ? await thinned(batches(), set.size, stride) : undefined;
    const fitted = sample && fitCalibration(set, sample, classWeights);
    const calibrated = { ...standing, calibration: fitted ?? standing.calibration };
    const all = sample && stride === 1 ? sample : batches();
    return validated(set, calibrated, all, choosesThreshold, new ProbabilityScores(isMulti));
  }
  return {
    loss: (outputs, batch) => set.loss(outputs, batch, classWeights),
    weightOf: (batch) =>
      classWeights && !isMulti ? batch.reduce((sum, [name]) => sum + classWeights[set.codeOf(name)], 0) : batch.length,
    termsPerExample: isMulti ? set.size : 1,
    monitor: { network: monitor, probe: isMulti && !allowsNone ? "rankedMicroF1" : monitor },
    missingScores,
    validate: async (batches) => (await validated(set, standing, batches, choosesThreshold)).scores,
    decisions: (best?: MetricValues) => ({ ...standing, threshold: best?.threshold ?? standing.threshold }),
    ...((fitsCalibration || decided.goal) && { conclude }),
    description: { classWeights, positiveClass, threshold, minPrecision, minRecall, calibrate },
  };
}
