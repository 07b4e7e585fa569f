import type { EdgeSplit } from "@hopgraph/engine";
import { Query } from "@hopgraph/gsl";
import { TrainingState } from "../../../incremental/training-state.ts";
import { chooseModel } from "../../../models/choose-model.ts";
import { fit } from "../../../train/fit.ts";
import { bothWays } from "../../default-queries.ts";
import { linkTraining } from "../link-training.ts";
import { PairReadout } from "../pair-readout.ts";

const BATCH = 512;
/** It is validated after this many steps, whatever the graph's size. */
const STEPS = 25;
const SCHEDULE = { epochs: 12, patience: 1, learningRate: 0.01 };

/**
 * Two towers of two layers that read the attributes of a pair's ends, and neither ids nor neighbours. The caller disposes of
 * its model. Undefined if neither end has attributes.
 */
export async function fitWithoutGraph(
  { whole, queries, chosen, userQuery }: PairReadout,
  { train, validation }: EdgeSplit,
  signal?: AbortSignal,
): Promise<PairReadout | undefined> {
  const { edge, from, to } = queries.route;
  const { schema } = userQuery;
  if (train.labelEdges === 0 || [from, to].every((type) => Object.keys(schema.nodes[type].attrs).length === 0))
    return undefined;
  const { seed, normalise } = chosen.options as { seed: number; normalise?: boolean };
  const { plan } = whole.E(edge).batch(BATCH).subgraph(bothWays(edge), [0]).alias("ends").values();
  const options = { seed, normalise, layers: 2, embedIds: "none", negatives: 1, workers: 0 };
  const state = new TrainingState({ version: whole.version });
  const readout = new PairReadout(whole, new Query(plan, schema), chooseModel("pair", options), undefined, state);
  try {
    const data = { graph: train.graph, train, signal, validation: validation.labelEdges > 0 ? validation : undefined };
    const spec = await linkTraining(readout, data);
    await fit({ ...spec, stepsPerEpoch: Math.min(STEPS, spec.stepsPerEpoch) }, { ...SCHEDULE, signal });
    return readout;
  } catch (error) {
    readout.model.dispose();
    throw error;
  }
}
