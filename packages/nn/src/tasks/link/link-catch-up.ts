import type { GraphDeltaFinder } from "../../incremental/catch-up.ts";
import type { WindowScorer } from "../../incremental/stream.ts";
import { countSeeds, onChanges, stepSize, WALK_EPOCHS } from "../epochs.ts";
import { countNewEdges, replayedVersion } from "./learned-edges.ts";
import { assessIfAble, type EvaluationSettings } from "./link-evaluation.ts";
import { edgeOf, type LinkReadouts } from "./link-readouts.ts";
import { type ListChoices, listPolicy } from "./link-requests.ts";
import type { LinkWindowScores } from "./link-scores.ts";
import { type LinkTrainingData, linkTraining, type TrainingSeeds, trainingQueries } from "./link-training.ts";

/** A link model learns from the edges that were added or set, or walks from the vertices whose edges changed. */
export function linkDeltaFinder(readouts: LinkReadouts, data: Omit<LinkTrainingData, "graph">): GraphDeltaFinder {
  return async (graph, { since, replay, seed }) => {
    const [readout] = readouts;
    const queries = trainingQueries(readouts);
    const isWalks = readout.spec.reads === "walks";
    const changes = isWalks ? ({ since, changed: "edges" } as const) : { since };
    const counts: number[] = [];
    for (const query of queries) counts.push(await countSeeds(graph, onChanges(query, changes)));
    const seeds = counts.reduce((sum, count) => sum + count);
    if (seeds === 0) return { seeds };
    // An edge type that has gained nothing is replayed too, or the shared encoder would drift away from its decoder.
    const own = queries.map(
      (query, at): TrainingSeeds =>
        counts[at] > 0
          ? { query: onChanges(query, { ...changes, replay }) }
          : { query, mostSteps: Math.ceil((replay * seeds) / stepSize(query)) },
    );
    const { learned } = readout.trainingState;
    const earlier: ListChoices = learned;
    const { skipKnown, repeatable } = (data.skipKnown ?? data.repeatable) === undefined ? earlier : data;
    const lists = { top: data.top ?? learned.top, skipKnown, repeatable };
    const spec = await linkTraining(readouts, { ...data, graph, ...lists }, own, seed);
    const whole = data.train ? readout.whole.pin() : graph;
    const replayed = (await replayedVersion(whole, data.train, since)) ?? learned.replayed;
    return { seeds, spec, epochs: isWalks ? WALK_EPOCHS : undefined, inherited: { ...lists, replayed } };
  };
}

/** Scores a window's edges with all of them held out. A temporal model sees those that came strictly earlier. */
export function scoreNewEdges(
  readouts: LinkReadouts,
  settings: EvaluationSettings,
  skipKnown?: boolean,
): WindowScorer<LinkWindowScores> {
  const [{ isTemporal }] = readouts;
  const edges = readouts.map(edgeOf);
  return async (g, since) => {
    const ranges = edges.map((edge) => g.schema.edges[edge].timeRange);
    const hasNoPast = isTemporal && ranges.every((range) => range?.first === range?.last);
    if (hasNoPast || (await countNewEdges(g, edges, since)) === 0) return undefined;
    const by = isTemporal ? "time" : "random";
    // A repeat in a window is what really came next, but an edge from the past is not.
    const split = await g.splitEdges(edges, { since, unseenOnly: by === "time", validation: 0, test: 1, by });
    try {
      const own: EvaluationSettings = { ...settings, policyOf: (readout) => listPolicy(readout, skipKnown) };
      return (await assessIfAble(readouts, split.test, own))?.scores;
    } finally {
      for (const { graph } of Object.values(split)) await graph.close();
    }
  };
}
