import { bestEpochOf, projectedBest, smoothedBest } from "./learning-curve.ts";
import type { TrialState } from "./trial.ts";

// Successive halving in time. Each trial gets a short first turn. One that could still win in the time that is left gets
// further turns, each as long as all its earlier ones. The others are dropped.

/** Shares of the whole time. The defaults mostly get to finish, so that a search does no worse than none. */
const FIRST_TURN = 1 / 30;
const DEFAULTS_TURN = 1 / 3;
const LONGEST_TURN = 1 / 6;
/** After this share of the time, a trial that could still win goes before any new one. */
const EXPLORING = 0.6;
/** And after this share, a leader that is still improving goes before them. */
const CONTENDING = 0.75;
/** The winner's curse grows with the count of trials, and a small graph would allow thousands. */
export const MOST_TRIALS = 200;
/** A curve says little before this many epochs, steps for each layer, and share of the steps that the leader took. */
const GRACE = { epochs: 4, stepsPerLayer: 20, share: 1 / 4 };

export const meritOf = ({ curve }: TrialState): number => smoothedBest(curve);

export const secondsPerEpoch = ({ seconds, curve }: TrialState): number => seconds / Math.max(1, curve.length);

/** The trials that have a score, the best first. Among equals, the earlier one wins. */
export const ranked = (trials: readonly TrialState[]): TrialState[] =>
  trials
    .filter(({ curve, status }) => curve.length > 0 && status !== "failed")
    .map((trial) => ({ trial, merit: meritOf(trial) }))
    .sort((a, b) => b.merit - a.merit)
    .map(({ trial }) => trial);

/** The best of those whose weights are still kept. */
export const leaderOf = (trials: readonly TrialState[]): TrialState | undefined =>
  ranked(trials).find(({ status }) => status !== "dropped");

/** What it might score if it had all the time that is left, so a costly trial must be further ahead than a cheap one. */
const prospectOf = ({ curve, seconds }: TrialState, left: number): number =>
  projectedBest(curve, 1 + Math.max(0, left) / seconds);

/** Deep models start slowly, and then pass the others. */
function graceEpochs({ options, stepsPerEpoch }: TrialState, leader: TrialState): number {
  const layers = (options.layers as number | undefined) ?? 2;
  const steps = Math.max(GRACE.stepsPerLayer * layers, GRACE.share * bestEpochOf(leader.curve) * leader.stepsPerEpoch);
  return Math.max(GRACE.epochs, Math.ceil(steps / stepsPerEpoch));
}

/** The paused trials that could yet improve on the leader, the most promising first. The leader itself is among them. */
export function contenders(trials: readonly TrialState[], left: number): TrialState[] {
  const leader = leaderOf(trials);
  if (!leader) return [];
  const isTooYoung = (trial: TrialState): boolean => {
    const grace = graceEpochs(trial, leader);
    // It must have the time to go well beyond that.
    return trial.curve.length < grace && 4 * grace * secondsPerEpoch(trial) <= left;
  };
  return ranked(trials)
    .filter(({ status }) => status === "paused")
    .filter((trial) => trial.number === 1 || isTooYoung(trial) || prospectOf(trial, left) >= meritOf(leader))
    .sort((a, b) => prospectOf(b, left) - prospectOf(a, left));
}

/** Whether to end a trial's turn early: it is behind many others at as many steps, and not climbing fast enough. */
export function isHopeless(trial: TrialState, trials: readonly TrialState[]): boolean {
  const { curve, stepsPerEpoch } = trial;
  // Ranking takes time, so it is done at every fourth epoch or less often.
  if (curve.length % Math.max(GRACE.epochs, 2 ** Math.floor(Math.log2(curve.length) - 2)) !== 0) return false;
  const others = ranked(trials.filter((other) => other !== trial));
  const [leader] = others;
  if (!leader || curve.length < graceEpochs(trial, leader) || projectedBest(curve, 16) >= meritOf(leader)) return false;
  const merit = meritOf(trial);
  const steps = curve.length * stepsPerEpoch;
  const ahead = others.filter((other) => smoothedBest(other.curve, Math.ceil(steps / other.stepsPerEpoch)) > merit);
  return ahead.length >= others.length / 3;
}

/** The contender that goes before any new trial, if one does. Until the end, the two kinds share the time equally. */
export function dueContender(
  trials: readonly TrialState[],
  able: readonly TrialState[],
  spentShare: number,
  hasPortfolio: boolean,
): TrialState | undefined {
  const leader = leaderOf(trials) as TrialState;
  if (spentShare >= CONTENDING && able.includes(leader)) return leader;
  const balance = trials.reduce((sum, { seconds, laterSeconds }) => sum + seconds - 2 * laterSeconds, 0);
  return spentShare >= EXPLORING || (!hasPortfolio && balance > 0) ? able[0] : undefined;
}

export function turnSeconds({ number, seconds, curve }: TrialState, total: number): number {
  if (curve.length === 0) return total * (number === 1 ? DEFAULTS_TURN : FIRST_TURN);
  return Math.min(Math.max(seconds, total * FIRST_TURN), total * LONGEST_TURN);
}

/** The time to keep for what follows the search: loading the winner, testing it, the baselines and the report. */
export function finishingSeconds(trials: readonly TrialState[], total: number, hasReport: boolean): number {
  const { setupSeconds = 0, validationSeconds = 0 } = leaderOf(trials) ?? {};
  const baselines = 0.2 * ((trials[0]?.seconds ?? 0) - (trials[0]?.laterSeconds ?? 0));
  const testing = (hasReport ? 10 : 5) * validationSeconds;
  return Math.min(0.4 * total, 0.02 * total + 2 * setupSeconds + testing + baselines + (hasReport ? 2 : 0));
}
