import { Pace } from "../async/pace.ts";
import type { queue } from "../async/queue.ts";
import { Derived } from "../indexes/derived.ts";
import type { Change } from "../updates/change.ts";
import type { Chain, GraphState } from "./chain.ts";
import { compacted } from "./compact.ts";
import { CompactionDebt } from "./compaction-debt.ts";

/**
 * Compacts a chain's newest version while updates go on, gives the result those updates, and puts it in the chain's place.
 * `inTurn` is the queue of the updates. `settled` is called with the compacted version, before it is given any.
 */
export async function compactChain<T>(
  chain: Chain,
  inTurn: ReturnType<typeof queue>,
  settled: (state: GraphState) => Promise<T>,
): Promise<T> {
  const pace = new Pace();
  const { state } = chain;
  const backlog: Change[] = [];
  chain.backlog = backlog;
  chain.debt = new CompactionDebt();
  try {
    let derived = new Derived(await pace.run(compacted(state.derived.tables)), state.derived.modules, true);
    await pace.run(derived.adopt(chain.newest));
    const result = await settled({ ...state, derived });
    const catchUp = async (): Promise<void> => {
      for (const change of backlog.splice(0))
        derived = await pace.run((await pace.run(chain.draft(change, derived))).write());
    };
    // Updates go on during the first round. They wait for the second, or it might never end; readers wait for neither.
    await catchUp();
    await inTurn(async () => {
      await catchUp();
      await pace.run(derived.adopt(chain.newest));
      chain.newest = derived;
    });
    return result;
  } finally {
    chain.backlog = undefined;
  }
}
