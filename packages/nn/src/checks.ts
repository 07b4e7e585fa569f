import { checkOption } from "@hopgraph/engine/internal";
import { choices, HopgraphError, show } from "@hopgraph/gsl";

export function badArgument(message: string): HopgraphError {
  return new HopgraphError("INVALID_ARGUMENT", message);
}

export function modelMismatch(message: string): HopgraphError {
  return new HopgraphError("MODEL_MISMATCH", message);
}

export function positive(name: string, value: number): number {
  checkOption(name, value, "a number above 0", Number.isFinite(value) && value > 0);
  return value;
}

export function notNegative(name: string, value: number): number {
  checkOption(name, value, "a number of 0 or more", Number.isFinite(value) && value >= 0);
  return value;
}

export function checkChoice<T extends string>(what: string, value: T, names: readonly T[]): T {
  if (names.includes(value)) return value;
  throw badArgument(`Unknown ${what} ${show(value)}. ${choices(value, names)}`);
}

/** Finite weights can still overflow to non-finite scores. */
export function checkScores(scores: Float32Array): Float32Array {
  if (scores.every(Number.isFinite)) return scores;
  throw new HopgraphError(
    "TRAINING_DIVERGED",
    "The model gives scores that are not finite. Lower the learning rate, or look for huge values in the data.",
  );
}
