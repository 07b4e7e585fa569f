import type { DatasetOptions, Graph, Id, Query } from "@hopgraph/engine";
import { timeAmong, type VertexSourceStep } from "@hopgraph/gsl";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { badArgument, modelMismatch } from "../checks.ts";
import { stepRead } from "../models/model-input.ts";
import { boolean, checkedLater, type OptionsOf, readOptions } from "../option-schema.ts";
import { computeValues } from "../tensors/from-arrays.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import { collect, rowsFor } from "./collect.ts";
import { LAYER_WISE_OPTIONS, layerWise, type VertexOutputBatch, whyNotExact } from "./layer-wise.ts";
import type { LayerWiseTarget } from "./needed-vertices.ts";
import { currentTime, idList, nodeBatches } from "./node-batches.ts";
import { type Selection, selectedIds } from "./selection.ts";

export const INFERENCE_OPTIONS = {
  ...LAYER_WISE_OPTIONS,
  /** Runs layer by layer with every neighbour, in place of sampling. */
  exact: boolean(),
  /** For a temporal query: the moment of each id, or one for all. Default: their own times, or else the present. */
  times: checkedLater<ArrayLike<number | Date | string> | number | Date | string>(),
};

/**
 * How a model is run for predictions or embeddings.
 *
 * @example
 * await model.predict("test", { exact: true, layerMemory: "2GB" });
 */
export interface InferenceOptions extends OptionsOf<typeof INFERENCE_OPTIONS> {}

/** How a model turns vertices into rows of numbers. */
export interface VertexOutputModel {
  readonly type: string;
  /** It starts with `V()`, whose vertices it returns. */
  readonly query: Query;
  readonly seed: number;
  readonly workers?: number;
  /** Whether it needs the ages of edges. */
  readonly readsTime: boolean;
  /** For layer-wise inference. Absent if the model reads no neighbours, so that sampling is exact already. */
  readonly target?: Omit<LayerWiseTarget, "step">;
  /** Whether a batch of its query could be too large, so that it runs layer by layer even unasked. */
  readonly isAlwaysExact?: boolean;
  forward(input: GraphTensors): Tensor2D;
  /** Brings a model with a memory to the moment that is asked for. */
  prepare?(graph: Graph, options: InferenceOptions): Promise<void>;
  /** Changes whenever its weights do, and is undefined while they are changing. */
  weightsHash(): string | undefined;
}

/** Fewer seeds are sampled on the calling thread, which spares a request the trip to a worker. */
const LEAST_FOR_WORKERS = 2048;

export const isList = (times: InferenceOptions["times"]): times is ArrayLike<number | Date | string> =>
  typeof times === "object" && !(times instanceof Date);

function needsTimes({ schema }: Graph, { plan }: Query, given: InferenceOptions["times"]): boolean {
  const source = plan.steps[0] as VertexSourceStep;
  if (given !== undefined && !source.temporal) throw badArgument('"times" needs a model of a temporal() query.');
  return Boolean(source.temporal && (given !== undefined || !schema.nodes[source.type].timed || source.times));
}

/** The times to give with `count` ids, unless their own will do. */
export function requestedTimes(
  g: Graph,
  query: Query,
  count: number,
  given: InferenceOptions["times"],
): DatasetOptions["times"] {
  if (!needsTimes(g, query, given)) return undefined;
  if (isList(given)) return given;
  return new Float64Array(count).fill(given === undefined ? currentTime(g) : timeAmong(g.schema.edges, given));
}

/** The model's output for the selected vertices of a pinned graph, or all of the type, in order and a batch at a time. */
export async function* vertexOutputs(
  model: VertexOutputModel,
  graph: Graph,
  selection: Selection | undefined,
  options: InferenceOptions,
): AsyncGenerator<VertexOutputBatch> {
  readOptions(INFERENCE_OPTIONS, options);
  const { query, target, seed, readsTime } = model;
  const [source] = query.plan.steps as [Extract<Query["plan"]["steps"][0], { kind: "V" }>];
  const { signal, times: given } = options;
  const isTimed = needsTimes(graph, query, given);
  if ((options.exact || model.isAlwaysExact) && target) {
    const reason = whyNotExact(query.plan) ?? (readsTime ? "it reads the ages of edges" : undefined);
    if (reason) throw modelMismatch(`This model cannot run layer by layer: ${reason}.`);
    const step = stepRead(query, 0);
    const chosen = selection === undefined ? undefined : await selectedIds(graph, source.type, selection);
    const own = { ...target, step: step.kind === "subgraph" ? step : undefined };
    const all = layerWise(graph, own, chosen && [...new Set(chosen)], options);
    if (!chosen) yield* all;
    else if (chosen.length > 0) yield rowsFor(chosen, [await collect(all)]);
    return;
  }

  const isListed =
    typeof selection === "object" ||
    isTimed ||
    (selection === undefined && (source.ids ?? source.split ?? source.has ?? source.leaving ?? source.changes));
  let ids: ArrayLike<Id> | undefined;
  if (isListed) ids = typeof selection === "object" ? selection : await selectedIds(graph, source.type, selection);
  const times = requestedTimes(graph, query, ids?.length ?? 0, given);
  const workers = ids && ids.length < LEAST_FOR_WORKERS ? 0 : model.workers;
  // On Node 20, keys that follow a spread make a new hidden class each time, and slow every collection of garbage.
  const seeds = ids ? { ids, times } : { split: selection as string | undefined };
  const sampling = { seed, workers, signal, shuffle: false, ...seeds };
  const moment = readsTime ? currentTime(graph) : undefined;
  for await (const { input, seeds: own } of nodeBatches(graph, query, sampling, moment)) {
    // For each batch, since another request may have moved the memory meanwhile.
    if (model.prepare) await model.prepare(graph, options);
    yield { ids: idList(own), values: computeValues(() => model.forward(input)) };
  }
}
