import { show } from "@hopgraph/gsl";
import type { TrainOptions } from "./train-options.ts";

// Whether some options take effect depends on the data, and a script that runs every night must not fail for that.

export const VALIDATION_OPTIONS = ["monitor", "patience"] as const;

/** Says of each of `keys` that was given why it has no effect. */
export function noteUnusedOptions(options: TrainOptions, keys: readonly (keyof TrainOptions)[], reason: string): void {
  for (const key of keys)
    if (options[key] !== undefined) options.onNote?.(`The option ${show(key)} has no effect, as ${reason}.`);
}
