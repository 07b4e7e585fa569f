import type { Graph } from "@hopgraph/engine";
import type { GainFinder } from "../../incremental/catch-up.ts";
import type { WindowScorer } from "../../incremental/stream.ts";
import { countSeeds, onChanges, WALK_EPOCHS } from "../epochs.ts";
import { scoresIfAny } from "./link-evaluation.ts";
import type { WindowScores } from "./link-scores.ts";
import { type LinkLessons, linkCourse } from "./link-training.ts";
import type { LinkRunner } from "./pair-readout.ts";

/** A link model learns from the edges that were added or set, or walks from the vertices whose edges changed. */
export function linkGain(runner: LinkRunner, lessons: Omit<LinkLessons, "graph">): GainFinder {
  return async (graph, { since, replay, seed }) => {
    const { query } = runner.queries.training;
    const isWalks = runner.kind.reads === "walks";
    const changes = isWalks ? ({ since, changed: "edges" } as const) : { since };
    const seeds = await countSeeds(graph, onChanges(query, changes));
    if (seeds === 0) return { seeds };
    const { top = runner.experience.learned.top } = lessons;
    const course = await linkCourse(runner, { ...lessons, graph, top }, onChanges(query, { ...changes, replay }), seed);
    return { seeds, course, epochs: isWalks ? WALK_EPOCHS : undefined, habits: { top } };
  };
}

/** How many edges of a type were added or set after a version. */
export const countNewEdges = (g: Graph, edge: string, since: number): Promise<number> =>
  countSeeds(g, g.E(edge, { since }).alias("e").values());

/** Scores a window's edges with all of them held out. A temporal model sees those that came strictly earlier. */
export function scoreNewEdges(runner: LinkRunner, top?: number, signal?: AbortSignal): WindowScorer<WindowScores> {
  const { edge } = runner.queries.route;
  return async (g, since) => {
    const { timeRange } = g.schema.edges[edge];
    const hasNoPast = runner.isTemporal && timeRange?.first === timeRange?.last;
    if (hasNoPast || (await countNewEdges(g, edge, since)) === 0) return undefined;
    const split = await g.splitEdges(edge, {
      since,
      validation: 0,
      test: 1,
      by: runner.isTemporal ? "time" : "random",
    });
    try {
      return await scoresIfAny(runner, split.test, top, signal);
    } finally {
      for (const { graph } of Object.values(split)) await graph.close();
    }
  };
}
