import type { Batch, Graph, Id } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { badArgument, checkScores, modelMismatch } from "../../checks.ts";
import type { Sample } from "../../explain/altered-samples.ts";
import { explainSample } from "../../explain/explain-sample.ts";
import { EXPLAIN_OPTIONS, type ExplainOptions, type Explanation } from "../../explain/explanation.ts";
import { currentTime, seedTimes } from "../../infer/node-batches.ts";
import { requestedTimes } from "../../infer/vertex-outputs.ts";
import { stepRead } from "../../models/model-input.ts";
import { readOptions } from "../../option-schema.ts";
import { computeValues } from "../../tensors/from-arrays.ts";
import { toTensors } from "../../tensors/to-tensors.ts";
import { explainedOutput } from "../explained-output.ts";
import type { VertexReadout } from "./vertex-readout.ts";

/** Explains the prediction that a request for this one vertex of a pinned graph gets. */
export async function explainVertex(
  readout: VertexReadout,
  g: Graph,
  id: Id,
  given: ExplainOptions,
): Promise<Explanation> {
  const options = readOptions(EXPLAIN_OPTIONS, given);
  const { query, chosen, type } = readout;
  if (!["string", "number", "bigint"].includes(typeof id))
    throw badArgument(`explain() takes one id, got ${show(id)}.`);
  if (chosen.spec.reads === "walks")
    throw modelMismatch(
      `The model ${chosen.options.model} predicts from an embedding of the id, and reads no attribute or neighbour to name. Train one such as sage.`,
    );
  const times = requestedTimes(g, query, 1, options.time);
  using batch: Batch = await g.sample(query, { ids: [id], times, seed: chosen.options.seed });
  const { alias } = stepRead(query, 0);
  const view = batch.get(alias);
  const sample = view.kind === "subgraph" ? view : batch.egoGraph(alias);
  const moments = seedTimes(batch, query, chosen.spec.readsTime ? currentTime(g) : undefined);
  const outputsOf = (own: Sample): Float32Array =>
    checkScores(computeValues(() => readout.network.forward(toTensors(own, { times: moments }))));
  const { read, ...explained } = explainedOutput(readout.head, outputsOf(sample), options.of);
  const reasons = await explainSample({ samples: [sample] }, g.schema, ([own]) => read(outputsOf(own)), options);
  return { subject: `${type} ${id}`, ...explained, ...reasons };
}
