import type { EgoGraph, SubGraph } from "@hopgraph/engine";
import { badArgument } from "../ops/checks.ts";
import { EgoTensors } from "./ego-tensors.ts";
import { SubGraphTensors } from "./sub-graph-tensors.ts";

export type GraphTensors = EgoTensors | SubGraphTensors;

/**
 * Copies an EgoGraph or SubGraph into tensors, after which its batch can be released. Dispose of them with `using`,
 * `dispose()` or `tf.tidy`.
 *
 * @example
 * using input = toTensors(batch.egoGraph("u"));
 * batch.release();
 */
export function toTensors(graph: EgoGraph): EgoTensors;
export function toTensors(graph: SubGraph): SubGraphTensors;
export function toTensors(graph: EgoGraph | SubGraph): GraphTensors;
export function toTensors(graph: EgoGraph | SubGraph): GraphTensors {
  if (graph?.kind === "ego") return new EgoTensors(graph);
  if (graph?.kind === "subgraph") return new SubGraphTensors(graph);
  throw badArgument("toTensors() takes batch.egoGraph(alias) or batch.subGraph(alias).");
}
