import type { EgoGraph, SubGraph } from "@hopgraph/engine";
import { badArgument } from "../checks.ts";
import { EgoTensors } from "./ego-tensors.ts";
import { SubGraphTensors } from "./sub-graph-tensors.ts";

/** What `toTensors` gives, and a network reads. */
export type GraphTensors = EgoTensors | SubGraphTensors;

/** What `toTensors` takes. */
export interface ToTensorsOptions {
  /** The time of each seed, or one for all, from which the `ages` of edges are counted. Default: the egos' own times. */
  readonly times?: number | ArrayLike<number>;
}

function seedTimesOf(times: ToTensorsOptions["times"], count: number): Float64Array | undefined {
  if (typeof times === "number") return new Float64Array(count).fill(times);
  if (times === undefined || times.length === count) return times && Float64Array.from(times);
  throw badArgument(`"times" needs ${count} moments, one for each ego or disjoint subgraph, got ${times.length}.`);
}

/**
 * Copies an EgoGraph or SubGraph into tensors, after which its batch can be released. Dispose of them with `using`,
 * `dispose()` or `tf.tidy`.
 *
 * @example
 * using input = toTensors(batch.egoGraph("u"));
 * batch.release();
 */
export function toTensors(graph: EgoGraph, options?: ToTensorsOptions): EgoTensors;
export function toTensors(graph: SubGraph, options?: ToTensorsOptions): SubGraphTensors;
export function toTensors(graph: EgoGraph | SubGraph, options?: ToTensorsOptions): GraphTensors;
export function toTensors(graph: EgoGraph | SubGraph, { times }: ToTensorsOptions = {}): GraphTensors {
  if (graph?.kind === "ego") return new EgoTensors(graph, seedTimesOf(times ?? graph.ego.time, graph.ego.length));
  if (graph?.kind === "subgraph") return new SubGraphTensors(graph, seedTimesOf(times, graph.numGraphs ?? 1));
  throw badArgument("toTensors() takes batch.egoGraph(alias) or batch.subGraph(alias).");
}
