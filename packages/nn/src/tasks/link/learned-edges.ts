import type { EdgePart, Graph } from "@hopgraph/engine";
import { counted } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { TrainingRecord } from "../../incremental/training-state.ts";
import { countSeeds } from "../epochs.ts";
import { edgeTypesOf } from "./edge-types.ts";

// A catch-up replays old edges, and does not know which of them an earlier split held out. Scoring those would flatter.

/** How many edges of some types were added or set after a version. */
export async function countNewEdges(g: Graph, edges: readonly string[], since: number): Promise<number> {
  let count = 0;
  for (const edge of edges) count += await countSeeds(g, g.E(edge, { since }).alias("e").values());
  return count;
}

/** How many of those that `E()` yields of some types are unchanged since a version. */
async function countOldEdges(g: Graph, edges: readonly string[], version: number): Promise<number> {
  let all = 0;
  for (const edge of edges) all += await countSeeds(g, g.E(edge).alias("e").values());
  return version < g.version ? all - (await countNewEdges(g, edges, version)) : all;
}

/**
 * The newest version of which no edge is held out any more, after a catch-up from `since` on a part or on the whole graph.
 * A split by time or by column that leaves old edges out continues the earlier one; a new random split does not.
 */
export async function replayedVersion(
  whole: Graph,
  train: EdgePart | undefined,
  since: number,
): Promise<number | undefined> {
  if (!train) return whole.version;
  for (const { edge, by } of train.types ?? [train]) {
    if (by === "random") return since;
    if ((await countOldEdges(train.graph, [edge], since)) >= (await countOldEdges(whole, [edge], since))) return since;
  }
  return undefined;
}

/** Refuses a validation or test part with edges that the model has trained on since they were held out. */
export async function checkHeldOut(whole: Graph, part: EdgePart, learned: TrainingRecord): Promise<void> {
  const { replayed, version, history } = learned;
  if (replayed === undefined || part.name === "train") return;
  const isSameHistory = version <= whole.version && whole.stampAt(version) === history;
  const seen = isSameHistory ? await countOldEdges(part.graph, edgeTypesOf(part), replayed) : 0;
  if (seen === 0) return;
  throw modelMismatch(
    `This ${part.name} part has ${counted(seen, "edge")} that the model could train on when it caught up, so its score would be too high. Hold out edges that came later, with splitEdges(edge, { since: model.version }).`,
  );
}
