import { Pace } from "../async/pace.ts";
import type { queue } from "../async/queue.ts";
import { Derived } from "../indexes/derived.ts";
import type { Change } from "../updates/change.ts";
import type { Chain, GraphState } from "./chain.ts";
import { compacted } from "./compact.ts";
import { CompactionDebt } from "./compaction-debt.ts";

/**
 * Compacts the newest version while updates go on, replays those updates on the result, and makes it the newest version.
 * `inTurn` is the queue of the updates. `onCompacted` is called with the compacted version, before the replay.
 */
export async function compactOnline<T>(
  graph: Chain,
  inTurn: ReturnType<typeof queue>,
  onCompacted: (state: GraphState) => Promise<T>,
): Promise<T> {
  const pace = new Pace();
  const { state } = graph;
  const backlog: Change[] = [];
  graph.backlog = backlog;
  graph.debt = new CompactionDebt();
  try {
    let derived = new Derived(await pace.run(compacted(state.derived.tables)), state.derived.modules, true);
    await pace.run(derived.adopt(graph.newest));
    const result = await onCompacted({ ...state, derived });
    const catchUp = async (): Promise<void> => {
      for (const change of backlog.splice(0))
        derived = await pace.run((await pace.run(graph.draft(change, derived))).write());
    };
    // Updates go on during the first round. They wait for the second, or it might never end; readers wait for neither.
    await catchUp();
    await inTurn(async () => {
      await catchUp();
      await pace.run(derived.adopt(graph.newest));
      graph.newest = derived;
    });
    return result;
  } finally {
    graph.backlog = undefined;
  }
}
