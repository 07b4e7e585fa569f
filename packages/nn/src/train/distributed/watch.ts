import { HopgraphError, show } from "@hopgraph/gsl";
import type { Settings } from "./options.ts";
import { beatsIn, type Roll, ranksNamed } from "./roll.ts";

/** Follows the ranks of a run on the roll. */
export class Watch {
  /** For each rank: its latest beat, and how many of this process's own have passed since. */
  readonly #ranks: { beat?: number; silence: number }[];

  constructor(
    private readonly settings: Settings,
    readonly tokens: readonly string[],
  ) {
    this.#ranks = tokens.map(() => ({ silence: 0 }));
  }

  /** Throws if a rank has left or is lost. */
  read(roll: Roll): void {
    const { job, rankTimeout } = this.settings;
    for (const [rank, known] of this.#ranks.entries()) {
      const { beat = known.beat, farewell } = roll.get(this.tokens[rank]) ?? {};
      if (farewell) throw new HopgraphError(farewell.code, farewell.message);
      known.silence = beat === known.beat ? known.silence + 1 : 0;
      known.beat = beat;
    }
    const lost = this.#ranks.flatMap(({ silence }, rank) => (silence >= beatsIn(rankTimeout) ? [rank] : []));
    if (lost.length === 0) return;
    throw new HopgraphError(
      "RANK_LOST",
      `${ranksNamed(lost)} of the job ${show(job)} gave no sign of life for ${rankTimeout / 1000} s, and ${lost.length > 1 ? "are" : "is"} lost. Start all ranks again, and resume from the checkpoint.`,
    );
  }
}
