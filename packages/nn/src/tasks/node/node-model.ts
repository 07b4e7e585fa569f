import { isRecord, type Query } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { type ChosenModel, chooseModel } from "../../models/choose-model.ts";
import { passOn, readOptions } from "../../option-schema.ts";
import { CLUSTER_OPTIONS, whyNotClustered } from "../vertex/cluster-batches.ts";
import type { NodeClassifierOptions } from "../vertex/vertex-options.ts";

/** The model that some options name, with how it is to be batched. */
export function chooseNodeModel(query: Query, given: NodeClassifierOptions): ChosenModel<"vertex"> {
  if (!isRecord(given) || !("clusterBatch" in given)) return chooseModel("vertex", given);
  const { clusterBatch: _, ...rest } = given;
  const chosen = chooseModel("vertex", rest);
  const { clusterBatch } = readOptions(CLUSTER_OPTIONS, given, true);
  if (clusterBatch === undefined) return chosen;
  const reason = whyNotClustered(query, chosen.spec);
  if (reason)
    throw modelMismatch(`This model cannot train on clusters: ${reason}. Leave out the option "clusterBatch".`);
  return { ...chosen, options: passOn({ ...chosen.options, clusterBatch }) };
}
