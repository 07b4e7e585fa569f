import type { EdgeSplit, Graph } from "@hopgraph/engine";
import { Query } from "@hopgraph/gsl";
import { tf } from "../../../backend/tf.ts";
import { TrainingState } from "../../../incremental/training-state.ts";
import { collect } from "../../../infer/collect.ts";
import { vertexOutputs } from "../../../infer/vertex-outputs.ts";
import { chooseModel } from "../../../models/choose-model.ts";
import type { Vectors } from "../../../search/vectors.ts";
import { computeValues, floatMatrix } from "../../../tensors/from-arrays.ts";
import { fit } from "../../../train/fit.ts";
import { bothWays } from "../../default-queries.ts";
import { linkTraining } from "../link-training.ts";
import { PairReadout } from "../pair-readout.ts";
import type { CandidateScores } from "./heuristic.ts";
import type { ListScorer } from "./heuristic-scores.ts";
import type { SeenEdges } from "./seen-edges.ts";

const BATCH = 512;
/** It is validated after this many steps, whatever the graph's size. */
const STEPS = 25;
/** Of one block of lists. */
const MOST_SCORES = 2 ** 22;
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
    const spec = await linkTraining([readout], data, [{ query: readout.queries.training.query, mostSteps: STEPS }]);
    await fit(spec, { ...SCHEDULE, signal });
    return readout;
  } catch (error) {
    readout.model.dispose();
    throw error;
  }
}

function denseScores(scores: Float32Array, columns: Int32Array): CandidateScores {
  return {
    of: (candidate) => scores[columns[candidate]],
    count(score) {
      let above = 0;
      let tied = 0;
      for (let at = 0; at < scores.length; at++) {
        if (scores[at] > score) above++;
        else if (scores[at] === score) tied++;
      }
      return [above, tied];
    },
  };
}

function* products(askers: Vectors, candidates: Vectors, columns: Int32Array): Generator<CandidateScores> {
  const { size, ids } = candidates;
  const rows = Math.ceil(MOST_SCORES / ids.length);
  for (let first = 0; first < askers.ids.length; first += rows) {
    const block = askers.values.subarray(first * size, (first + rows) * size);
    const all = computeValues(() =>
      tf.matMul(floatMatrix(block, size), floatMatrix(candidates.values, size), false, true),
    );
    for (let at = 0; at < all.length; at += ids.length) yield denseScores(all.subarray(at, at + ids.length), columns);
  }
}

/** Vertices with the same attributes tie, and in such numbers that a vector search of them would be slow. */
export function productScorer(network: PairReadout, g: Graph, seen: SeenEdges): ListScorer {
  return async (side) => {
    const other = network.vertexModel(side === 0 ? 1 : 0);
    const candidates = await collect(vertexOutputs(other, g, undefined, {}));
    const columns = new Int32Array(seen.extent);
    for (const [column, vertex] of (await seen.locate(other.type, candidates.ids)).entries()) columns[vertex] = column;
    return async (questions) => {
      const ids = questions.map(({ id }) => id);
      return products(await collect(vertexOutputs(network.vertexModel(side), g, ids, {})), candidates, columns);
    };
  };
}
