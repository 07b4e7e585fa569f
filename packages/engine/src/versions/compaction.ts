import type { serialQueue } from "../async/serial-queue.ts";
import { TimeSlicer } from "../async/time-slicer.ts";
import { DerivedIndexes } from "../indexes/derived-indexes.ts";
import type { ParsedUpdate } from "../updates/parsed-update.ts";
import { compactTables } from "./compact.ts";
import { CompactionTrigger } from "./compaction-trigger.ts";
import type { GraphState, VersionedGraph } from "./versioned-graph.ts";

/**
 * Compacts the newest version while updates go on, replays those updates on the result, and makes it the newest version.
 * `inTurn` is the queue of the updates. `onCompacted` is called with the compacted version, before the replay.
 */
export async function compactOnline<T>(
  graph: VersionedGraph,
  updateQueue: ReturnType<typeof serialQueue>,
  onCompacted: (state: GraphState) => Promise<T>,
): Promise<T> {
  const slicer = new TimeSlicer();
  const { state } = graph;
  const backlog: ParsedUpdate[] = [];
  graph.backlog = backlog;
  graph.trigger = new CompactionTrigger();
  try {
    const tables = await slicer.run(compactTables(state.derived.tables));
    let derived = new DerivedIndexes(tables, state.derived.modules, true);
    await slicer.run(derived.buildSameAs(graph.newest));
    const result = await onCompacted({ ...state, derived });
    const catchUp = async (): Promise<void> => {
      for (const change of backlog.splice(0))
        derived = await slicer.run((await slicer.run(graph.draft(change, derived))).write());
    };
    // Updates go on during the first round. They wait for the second, or it might never end; readers wait for neither.
    await catchUp();
    await updateQueue(async () => {
      await catchUp();
      await slicer.run(derived.buildSameAs(graph.newest));
      graph.newest = derived;
    });
    return result;
  } finally {
    graph.backlog = undefined;
  }
}
