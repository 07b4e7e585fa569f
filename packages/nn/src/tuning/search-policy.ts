import { projectedBest, smoothedBest } from "./learning-curve.ts";
import type { TrialState } from "./trial.ts";

// Successive halving in time. Each trial gets a short first turn. One that could still win in the time that is left gets
// further turns, each as long as all its earlier ones. The others are dropped.

/** Shares of the whole time. The defaults get a longer first turn, since every other trial is compared with them. */
const FIRST_TURN = 1 / 30;
const DEFAULTS_TURN = 1 / 10;
/** After this share of the time, a trial that could still win goes before any new one. */
const EXPLORING = 0.5;
/** The winner's curse grows with the count of trials, and a small graph would allow thousands. */
export const MOST_TRIALS = 200;
/** A curve says nothing before this many steps and epochs. */
const GRACE = { steps: 40, epochs: 4 };

export const meritOf = ({ curve }: TrialState): number => smoothedBest(curve);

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

/** The paused trials that could yet improve on the leader, the most promising first. The leader itself is among them. */
export function contenders(trials: readonly TrialState[], left: number): TrialState[] {
  const leader = leaderOf(trials);
  const bar = leader ? meritOf(leader) : Number.NEGATIVE_INFINITY;
  return trials
    .filter((trial) => trial.status === "paused" && prospectOf(trial, left) >= bar)
    .sort((a, b) => prospectOf(b, left) - prospectOf(a, left));
}

/** Whether to end a trial's turn early: it is behind most others at as many steps, and not climbing fast enough. */
export function isHopeless(trial: TrialState, trials: readonly TrialState[]): boolean {
  const { curve, stepsPerEpoch } = trial;
  const steps = curve.length * stepsPerEpoch;
  const grace = Math.max(GRACE.epochs, Math.ceil(GRACE.steps / stepsPerEpoch));
  if (!Number.isInteger(Math.log2(curve.length / grace)) || curve.length < grace) return false;
  const others = ranked(trials.filter((other) => other !== trial));
  if (others.length === 0 || projectedBest(curve, 16) >= meritOf(others[0])) return false;
  const merit = meritOf(trial);
  const ahead = others.filter((other) => smoothedBest(other.curve, Math.ceil(steps / other.stepsPerEpoch)) > merit);
  return ahead.length >= others.length / 3;
}

/** Whether the next turn is a contender's, and not a new trial's. Until the end, the two share the time equally. */
export function isContendersTurn(trials: readonly TrialState[], spentShare: number, hasPortfolio: boolean): boolean {
  if (spentShare >= EXPLORING) return true;
  const balance = trials.reduce((sum, { seconds, laterSeconds }) => sum + seconds - 2 * laterSeconds, 0);
  return !hasPortfolio && balance > 0;
}

export function turnSeconds({ number, seconds }: TrialState, total: number): number {
  return Math.max(seconds, total * (number === 1 ? DEFAULTS_TURN : FIRST_TURN));
}

/** The time to keep for what follows the search: loading the winner, testing it, the baselines and the report. */
export function finishingSeconds(trials: readonly TrialState[], total: number, hasReport: boolean): number {
  const { setupSeconds = 0, validationSeconds = 0 } = leaderOf(trials) ?? {};
  const baselines = 0.3 * ((trials[0]?.seconds ?? 0) - (trials[0]?.laterSeconds ?? 0));
  const testing = (hasReport ? 10 : 5) * validationSeconds;
  return Math.min(0.4 * total, 0.02 * total + 2 * setupSeconds + testing + baselines + (hasReport ? 2 : 0));
}
