import type { EdgePart, Graph } from "@hopgraph/engine";
import { sameGraph } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument, mismatch } from "../../checks.ts";
import type { Course } from "../../train/course.ts";
import { shardOf } from "../../train/distributed/shards.ts";
import type { Team } from "../../train/distributed/team.ts";
import { countSteps, walkSchedule } from "../epochs.ts";
import { scorer } from "./link-evaluation.ts";
import type { LinkFitOptions } from "./link-options.ts";
import { ranking } from "./link-ranking.ts";
import type { PairReadout } from "./pair-readout.ts";

export interface LinkLessons {
  /** The train part, or the pinned graph. */
  readonly graph: Graph;
  readonly validation?: EdgePart;
  readonly top?: number;
  readonly signal?: AbortSignal;
  readonly team?: Team;
}

export function checkedPart({ whole, queries, model }: PairReadout, part: EdgePart): EdgePart {
  const { edge } = queries.route;
  if (!part?.graph?.schema || !sameGraph(part.graph.schema, whole.schema) || part.edge !== edge)
    throw badArgument(`Expected a part of this graph's splitEdges(${show(edge)}).`);
  if (part.by !== "time" && model.recall)
    throw mismatch('A model with a memory reads every earlier edge, so it needs a split { by: "time" }.');
  return part as unknown as EdgePart;
}

export function linkLessons(readout: PairReadout, { train, validation, top, signal }: LinkFitOptions): LinkLessons {
  if (validation && !train)
    throw badArgument('With "validation", give the "train" part too: the whole graph holds the validation edges.');
  return {
    graph: train ? checkedPart(readout, train).graph : readout.whole.pin(),
    validation: validation && checkedPart(readout, validation),
    top,
    signal,
  };
}

/** Training on the seeds of `query`, which is the readout's training query but for those. */
export async function linkCourse(
  readout: PairReadout,
  { graph: g, validation, top, signal, team }: LinkLessons,
  query = readout.queries.training.query,
  seed = readout.sampling.seed,
): Promise<Course> {
  const { model, spec, queries } = readout;
  const stepsPerEpoch = Math.min(await countSteps(g, query, team), spec.pair.mostSteps ?? Number.POSITIVE_INFINITY);
  if (stepsPerEpoch === 0) throw badArgument(`There are no ${show(queries.route.edge)} edges to train on.`);
  const whole = readout.whole.pin();
  const score = validation && (await scorer(readout, validation, signal));
  const validate =
    score &&
    (async (): Promise<Record<string, number>> => {
      const { count: _, ...scores } = await score();
      return top === undefined ? scores : { ...scores, ...(await ranking(readout, validation, top, signal, whole)) };
    });
  await model.prepare?.(g);
  const monitor = top === undefined ? "auc" : spec.hasRelations ? "hits" : "recall";
  return {
    model,
    stepsPerEpoch,
    defaults: {
      learningRate: spec.pair.learningRate,
      ...(spec.reads === "walks" && walkSchedule(stepsPerEpoch, query, team)),
      monitor,
    },
    losses: readout.losses(g, query, { seed, signal, ...shardOf(team) }),
    description: { top },
    validate,
  };
}
