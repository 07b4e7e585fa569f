import type { EdgePart, Graph } from "@hopgraph/engine";
import { sameGraph } from "@hopgraph/engine/internal";
import { Query, show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../checks.ts";
import type { ProcessGroup } from "../../train/distributed/process-group.ts";
import { shardOptions } from "../../train/distributed/shards.ts";
import type { TrainingSpec } from "../../train/training-spec.ts";
import { countSteps, walkSchedule } from "../epochs.ts";
import { edgeTypesOf, listed } from "./edge-types.ts";
import { interleave, type StepSource } from "./interleave.ts";
import { linkEvaluator } from "./link-evaluation.ts";
import type { LinkFitOptions } from "./link-options.ts";
import { chosenEdge, edgeOf, type LinkReadouts } from "./link-readouts.ts";
import { type ListChoices, type ListPolicy, skipsKnown } from "./link-requests.ts";
import type { PairReadout } from "./pair-readout.ts";

export interface LinkTrainingData extends ListChoices {
  /** The train part, or the pinned graph. */
  readonly graph: Graph;
  readonly train?: EdgePart;
  readonly validation?: EdgePart;
  readonly signal?: AbortSignal;
  readonly group?: ProcessGroup;
}

export function checkedPart(readouts: LinkReadouts, part: EdgePart): EdgePart {
  const [{ whole, model }] = readouts;
  const edges = readouts.map(edgeOf);
  const split = part?.graph?.schema && sameGraph(part.graph.schema, whole.schema) ? edgeTypesOf(part) : [];
  if (split.length !== edges.length || !edges.every((edge) => split.includes(edge))) {
    const names = edges.length > 1 ? `[${edges.map(show).join(", ")}]` : show(edges[0]);
    const remedy = split.length > 1 ? ` To predict ${listed(split)}, give the model them as its option "edge".` : "";
    throw badArgument(`Expected a part of this graph's splitEdges(${names}).${remedy}`);
  }
  if (part.by !== "time" && model.advanceMemory)
    throw modelMismatch('A model with a memory reads every earlier edge, so it needs a split { by: "time" }.');
  return part as unknown as EdgePart;
}

export function linkTrainingData(readouts: LinkReadouts, options: LinkFitOptions): LinkTrainingData {
  const { train, validation, top, skipKnown, repeatable, signal } = options;
  if (validation && !train)
    throw badArgument('With "validation", give the "train" part too: the whole graph holds the validation edges.');
  for (const edge of repeatable ?? []) chosenEdge(readouts, edge);
  if (repeatable && skipKnown !== undefined) throw badArgument('Give "skipKnown" or "repeatable", not both.');
  const graph = train ? checkedPart(readouts, train).graph : readouts[0].whole.pin();
  const lists = { top, skipKnown, repeatable };
  return { graph, train, validation: validation && checkedPart(readouts, validation), ...lists, signal };
}

/** A batch's own edges are hidden from its subgraph, so where types share a query, each takes at most a tenth of its own. */
export function trainingQueries(readouts: LinkReadouts): Query[] {
  return readouts.map(({ queries: { training, route } }) => {
    if (readouts.length === 1) return training.query;
    const { plan, schema } = training.query;
    const [source, ...rest] = plan.steps;
    const batch = Math.max(1, Math.min(source.batch, Math.ceil(schema.edges[route.edge].count / 10)));
    return new Query({ steps: [{ ...source, batch }, ...rest] }, schema);
  });
}

/** The seeds of one edge type. `query` is its readout's training query, but for those. */
export interface TrainingSeeds {
  readonly query: Query;
  /** An epoch takes a random part of them if all would need more steps. */
  readonly mostSteps?: number;
}

/** Each step is a batch of one edge type. */
export async function linkTraining(
  readouts: LinkReadouts,
  { graph: g, validation, top, skipKnown, repeatable, signal, group }: LinkTrainingData,
  seeds: readonly TrainingSeeds[] = trainingQueries(readouts).map((query) => ({ query })),
  seed = readouts[0].sampling.seed,
): Promise<TrainingSpec> {
  const [{ model, network, spec }] = readouts;
  const sources: StepSource[] = [];
  for (const [at, readout] of readouts.entries()) {
    const { query, mostSteps = spec.pair.mostSteps ?? Number.POSITIVE_INFINITY } = seeds[at];
    const steps = await countSteps(g, query, group);
    if (steps === 0 && mostSteps > 0) throw badArgument(`There are no ${show(edgeOf(readout))} edges to train on.`);
    const losses = readout.losses(g, query, { seed, signal, ...shardOptions(group) });
    sources.push({ stepsPerEpoch: Math.min(steps, mostSteps), losses });
  }
  const { stepsPerEpoch, losses } = interleave(sources);
  const policyOf = (readout: PairReadout): ListPolicy => ({
    skipKnown: skipsKnown(readout, { skipKnown, repeatable }),
    skipSelf: true,
  });
  const score = validation && (await linkEvaluator(readouts, validation, { top, policyOf, signal }));
  const validate =
    score &&
    (async (): Promise<Record<string, number>> =>
      Object.fromEntries(Object.entries((await score()).scores).filter(([name]) => !/^count(?::|$)/.test(name))));
  await model.prepare?.(g);
  const monitor = top === undefined ? "auc" : spec.hasRelations ? "hits" : "recall";
  const schedule = spec.reads === "walks" && walkSchedule(stepsPerEpoch, seeds[0].query, group);
  return {
    model: network,
    stepsPerEpoch,
    defaults: { learningRate: spec.pair.learningRate, ...schedule, monitor },
    losses,
    description: { top, skipKnown, repeatable },
    validate,
  };
}
