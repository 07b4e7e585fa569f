import type { Graph, Id, Labels } from "@hopgraph/engine";
import { permutation, Rng, wholeNumber } from "@hopgraph/engine/internal";
import type { Changes, GainFinder } from "../../incremental/catch-up.ts";
import type { WindowScorer } from "../../incremental/stream.ts";
import { existing, labelledIds } from "../../infer/selection.ts";
import { Gnn } from "../../models/gnn.ts";
import { countSeeds, onChanges, WALK_EPOCHS } from "../epochs.ts";
import { labelsAt, type NodeEvaluation } from "../heads/class-scores.ts";
import type { NodeCatchUpOptions } from "./vertex-options.ts";
import type { NodeRunner } from "./vertex-readout.ts";
import { nodeCourse, type Portion } from "./vertex-training.ts";

/** The changed vertices, and for each epoch other old ones. The engine's own replay would also draw unlabelled ones. */
function withReplay(fresh: readonly Id[], old: readonly Id[], { replay, seed }: Changes): Portion["idsFor"] {
  const length = Math.min(old.length, Math.round(replay * fresh.length));
  return (epoch) => {
    const shuffled = permutation(old.length, new Rng(seed, epoch));
    return [...fresh, ...Array.from({ length }, (_, i) => old[shuffled(i)])];
  };
}

/** A classifier learns from the labelled vertices that changed, or walks from any that did. */
export function nodeGain(runner: NodeRunner, options: NodeCatchUpOptions): GainFinder {
  const { type, experience } = runner;
  const hops = wholeNumber("hops", options.hops ?? 0, 0);
  return async (g, changes) => {
    const { since, replay, seed } = changes;
    const { train = experience.learned.split, classWeights = experience.learned.classWeights } = options;
    const habits = { split: typeof train === "string" ? train : experience.learned.split, classWeights };
    const near = new Set(await labelledIds(g, type, g.V(type, { since, hops }).alias("v").values()));
    const isWalks = !(runner.network instanceof Gnn);
    if (near.size === 0 && !isWalks) return { seeds: 0, habits };

    const { validation } = options;
    const held = new Set(train === undefined && validation !== undefined ? await labelledIds(g, type, validation) : []);
    const ids = (await labelledIds(g, type, train ?? runner.query)).filter((id) => !held.has(id));
    const fresh = ids.filter((id) => near.has(id));
    const seeds = isWalks ? await countSeeds(g, onChanges(runner.written, { since, hops })) : fresh.length;
    if (seeds === 0 || ids.length === 0) return { seeds: 0, habits };
    const portion = isWalks
      ? { seed, walks: onChanges(runner.written, { since, hops, replay }) }
      : {
          seed,
          idsFor: withReplay(
            fresh,
            ids.filter((id) => !near.has(id)),
            changes,
          ),
        };
    const course = await nodeCourse(runner, g, ids, { ...options, classWeights }, portion);
    return { seeds, course, epochs: isWalks ? WALK_EPOCHS : undefined, habits };
  };
}

async function labelsById(g: Graph, type: string, ids: readonly Id[]): Promise<Map<Id, string>> {
  const { label } = ids.length > 0 ? await g.lookup(type, ids, []) : {};
  return new Map(
    label
      ? ids.map((id, row) => [
          id,
          labelsAt(label as Labels, row)
            .sort()
            .join(),
        ])
      : [],
  );
}

/** Scores the labels that a window brings. A vertex that was only set may have one that the model has learned. */
export function scoreNewLabels(runner: NodeRunner, signal?: AbortSignal): WindowScorer<NodeEvaluation> {
  const { type } = runner;
  return async (g, since, before) => {
    if (!before) return undefined;
    const ids = await labelledIds(g, type, g.V(type, { since, changed: "rows" }).alias("v").values());
    const now = await labelsById(g, type, ids);
    const then = await labelsById(before, type, await existing(before, type, ids));
    const fresh = ids.filter((id) => now.get(id) !== then.get(id));
    return fresh.length > 0 ? runner.score(g, fresh, signal) : undefined;
  };
}
