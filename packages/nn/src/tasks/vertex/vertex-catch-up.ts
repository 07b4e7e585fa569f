import { isDeepStrictEqual } from "node:util";
import type { Graph } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import type { CatchUpSampling, GraphDeltaFinder } from "../../incremental/catch-up.ts";
import type { WindowScorer } from "../../incremental/stream.ts";
import { existingIds, labelledIds } from "../../infer/selection.ts";
import type { MetricValues } from "../../train/training-spec.ts";
import { countSeeds, onChanges, WALK_EPOCHS } from "../epochs.ts";
import type { TrainingExample } from "../examples.ts";
import { inheritedHeadOptions } from "../heads/label-heads.ts";
import type { NodeCatchUpOptions } from "./vertex-options.ts";
import type { VertexReadout } from "./vertex-readout.ts";
import { vertexTraining } from "./vertex-training.ts";

/** The changed examples, and for each epoch other old ones. The engine's own replay would also draw unlabelled vertices. */
export function withReplay<Example>(
  fresh: readonly Example[],
  old: readonly Example[],
  { replay, seed }: CatchUpSampling,
): (epoch: number) => Example[] {
  const length = Math.min(old.length, Math.round(replay * fresh.length));
  return (epoch) => {
    const shuffled = permutation(old.length, new Rng(seed, epoch));
    return [...fresh, ...Array.from({ length }, (_, i) => old[shuffled(i)])];
  };
}

/** The ids of the labelled vertices that are not among some examples, or nothing if there are none. */
export async function labelledOutside(
  g: Graph,
  type: string,
  examples: readonly TrainingExample[],
): Promise<string[] | undefined> {
  const inside = new Set(examples.map(({ entity }) => entity));
  const outside = (await labelledIds(g, type)).filter((id) => !inside.has(id));
  return outside.length > 0 ? outside.map(String) : undefined;
}

/** A model for vertices learns from the examples whose vertices changed, or walks from any vertex that did. */
export function vertexDeltaFinder(readout: VertexReadout, options: NodeCatchUpOptions): GraphDeltaFinder {
  const { type, trainingState, head } = readout;
  const { hops = 0, validation } = options;
  return async (g, changes) => {
    const { since, replay, seed } = changes;
    const { learned } = trainingState;
    const { train = learned.split } = options;
    const headOptions = inheritedHeadOptions(head, learned, options);
    const split = typeof train === "string" ? train : learned.split;
    const inherited = { split, heldOut: learned.heldOut, ...headOptions };
    const near = new Set(await labelledIds(g, type, g.V(type, { since, hops }).alias("v").values()));
    const isWalks = readout.chosen.spec.reads === "walks";
    if (near.size === 0 && !isWalks) return { seeds: 0, inherited };

    const validating = validation === undefined ? [] : await labelledIds(g, type, validation);
    const held = new Set([...(learned.heldOut ?? []), ...validating.map(String)]);
    const listed = await readout.examples(g, train ?? readout.query, "train");
    const examples = train === undefined ? listed.filter(({ entity }) => !held.has(String(entity))) : listed;
    if (split === undefined) {
      // A changed vertex that a list of ids leaves out is held out from now on, and one that it names no longer is.
      if (train !== undefined) for (const id of near) held.add(String(id));
      for (const { entity } of examples) held.delete(String(entity));
      inherited.heldOut = held.size > 0 ? [...held] : undefined;
    }
    const fresh = examples.filter(({ entity }) => near.has(entity));
    const seeds = isWalks ? await countSeeds(g, onChanges(readout.userQuery, { since, hops })) : fresh.length;
    if (seeds === 0 || examples.length === 0) return { seeds: 0, inherited };
    const old = examples.filter(({ entity }) => !near.has(entity));
    const subset = isWalks
      ? { seed, walks: onChanges(readout.userQuery, { since, hops, replay }) }
      : { seed, examplesFor: withReplay(fresh, old, changes) };
    const heldOut = validation === undefined ? [] : await readout.requiredExamples(g, validation, "validation");
    const spec = await vertexTraining(readout, g, examples.concat(heldOut), { ...options, ...headOptions }, subset);
    return { seeds, spec, epochs: isWalks ? WALK_EPOCHS : undefined, inherited };
  };
}

/** Scores the targets that a window brings. A vertex that was only set may have one that the model has learned. */
export function scoreNewTargets(readout: VertexReadout, signal?: AbortSignal): WindowScorer<MetricValues> {
  const { type } = readout;
  return async (g, since, before) => {
    if (!before) return undefined;
    const ids = await labelledIds(g, type, g.V(type, { since, changed: "rows" }).alias("v").values());
    const earlier = await readout.examples(before, await existingIds(before, type, ids), "test");
    const known = new Map(earlier.map(({ entity, target }) => [entity, target]));
    const examples = await readout.examples(g, ids, "test");
    const fresh = examples.filter(({ entity, target }) => !isDeepStrictEqual(target, known.get(entity)));
    return fresh.length > 0 ? (await readout.evaluate(g, fresh, signal)).scores : undefined;
  };
}
