import { Rng } from "@hopgraph/engine/internal";
import { ranked } from "./search-policy.ts";
import type { SearchSpace } from "./search-space.ts";
import type { TrialOptions, TrialState } from "./trial.ts";

/** Makes a design fit the user's options and its own model, or gives nothing if it cannot. */
export type DesignFilter = (design: TrialOptions) => TrialOptions | undefined;

/** Options that matter more are moved more often. */
const MAIN_OPTIONS = ["layers", "hidden", "dropout", "weightDecay", "learningRate", "model"];
/** Where in the ranking a parent is taken from. */
const PARENT_RANKS = [0, 0, 0, 0, 1, 1, 2, 3];
const MOST_TRIES = 100;

/** A value next to `from` among ascending numbers, or else any other. */
function moved(values: readonly unknown[], from: unknown, rng: Rng): unknown {
  const others = values.filter((value) => value !== from);
  if (typeof from !== "number") return others[rng.below(others.length)];
  const below = others.filter((value) => (value as number) < from).reverse();
  const above = others.filter((value) => (value as number) > from);
  const side = below.length === 0 || (above.length > 0 && rng.below(2) === 0) ? above : below;
  return side[Math.min(side.length - 1, rng.below(3) === 0 ? 1 : 0)];
}

/** Chooses what to try next, from the trials so far alone, so that a resumed search goes on as it would have. */
export class Proposer {
  constructor(
    private readonly space: SearchSpace,
    private readonly filter: DesignFilter,
    private readonly trials: readonly TrialState[],
    private readonly seed: number,
  ) {}

  /** The first design of the portfolio that has not been tried. */
  fromPortfolio(): TrialOptions | undefined {
    return this.space.portfolio.map((design) => this.#unlessTried(design)).find(Boolean);
  }

  /** One of the best trials, with up to three options changed. Gives nothing if all such have been tried. */
  nearBest(): TrialOptions | undefined {
    const { values, usual } = this.space;
    const best = ranked(this.trials);
    const names = [...MAIN_OPTIONS, ...MAIN_OPTIONS, ...Object.keys(values)].filter((name) => name in values);
    const rng = new Rng(this.seed, this.trials.length);
    for (let tries = 0; tries < MOST_TRIES && best.length > 0; tries++) {
      const parent = best[Math.min(best.length - 1, PARENT_RANKS[rng.below(PARENT_RANKS.length)])];
      const current: TrialOptions = {
        weightDecay: 0,
        learningRate: 0.01,
        ...usual,
        ...parent.schedule,
        ...parent.options,
      };
      const design = { ...parent.options };
      for (let moves = 1 + rng.below(3); moves > 0; moves--) {
        const name = names[rng.below(names.length)];
        design[name] = moved(values[name], current[name], rng);
      }
      const found = this.#unlessTried(design);
      if (found) return found;
    }
    return undefined;
  }

  #unlessTried(design: TrialOptions): TrialOptions | undefined {
    const options = this.filter(design);
    const keyOf = (own: TrialOptions): string =>
      JSON.stringify(
        Object.entries({ ...this.space.usual, ...own })
          .filter(([name]) => !["epochs", "patience", "monitor"].includes(name))
          .sort(),
      );
    const key = options && keyOf(options);
    return this.trials.some((trial) => keyOf(trial.options) === key) ? undefined : options;
  }
}
