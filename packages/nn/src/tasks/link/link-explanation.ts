import type { Batch, Graph, Id } from "@hopgraph/engine";
import { timeAmong } from "@hopgraph/gsl";
import { badArgument, checkScores, modelMismatch } from "../../checks.ts";
import { type Sample, withMembers } from "../../explain/altered-samples.ts";
import { type ExplainedValue, explainSample } from "../../explain/explain-sample.ts";
import type { ExplainOptions, Explanation } from "../../explain/explanation.ts";
import { currentTime } from "../../infer/node-batches.ts";
import { computeValues } from "../../tensors/from-arrays.ts";
import { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import { checkPair, pairText } from "../explained-output.ts";
import type { PairReadout } from "./pair-readout.ts";

/** Ids, a memory and the distances in an enclosing subgraph do not change when a sample is altered. */
export function checkExplainable({ spec, chosen }: PairReadout): void {
  if (spec.reads === "neighbourhoods" && !spec.hasMemory) return;
  const basis = spec.hasMemory ? "a memory" : spec.reads === "enclosing subgraphs" ? "distances" : "embedded ids";
  throw modelMismatch(
    `The model ${chosen.options.model} predicts from ${basis}, whose reasons cannot be named. Train one such as sage.`,
  );
}

/** Explains the score that a request for this one pair of a pinned graph gets. */
export async function explainPair(
  readout: PairReadout,
  g: Graph,
  pair: { readonly src: Id; readonly dst: Id },
  options: ExplainOptions,
): Promise<Explanation> {
  checkExplainable(readout);
  checkPair(pair);
  const { model, isTemporal, sampling } = readout;
  const { scoring, route } = readout.queries;
  const { src, dst } = pair;
  const { of, time } = options;
  if (of !== undefined) throw badArgument('"of" is for classes and numbers, and a link has only its score.');
  if (time !== undefined && !isTemporal) throw badArgument('"time" needs a model of a temporal() query.');
  const times = isTemporal ? [time === undefined ? currentTime(g) : timeAmong(g.schema.edges, time)] : undefined;
  using batch: Batch = await g.sample(scoring.query, { pairs: { src: [src], dst: [dst] }, times, seed: sampling.seed });
  const samples = scoring.around.map((alias) =>
    batch.get(alias).kind === "subgraph" ? batch.subGraph(alias) : batch.egoGraph(alias),
  );
  const scoreOf = (altered: readonly Sample[]): ExplainedValue => {
    const get = (alias: string): unknown => altered[scoring.around.indexOf(alias)] ?? batch.get(alias);
    const own = withMembers(batch, { get, egoGraph: get } as Partial<Batch>);
    using input = new LinkBatchTensors(own, scoring, isTemporal);
    const [score] = checkScores(computeValues(() => model.scores(input)));
    return { value: score, score };
  };
  const [index] = (await g.lookup(route.from, [src], [])).index;
  const reasons = await explainSample({ samples, source: { type: route.from, index } }, g.schema, scoreOf, options);
  return { subject: pairText(route.edge, src, dst), of: "score", unit: "target", ...reasons };
}
