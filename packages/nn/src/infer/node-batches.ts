import type { Batch, DatasetOptions, Graph, Id, Vertices } from "@hopgraph/engine";
import { type Plan, Query } from "@hopgraph/gsl";
import { stepRead, timeRange } from "../models/model-input.ts";
import { whileBorrowing } from "../tensors/from-arrays.ts";
import { graphTensorsAt } from "../tensors/link-tensors.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";

/** One batch of a query on vertices. It is valid until the next is asked for. */
export interface NodeBatch {
  readonly input: GraphTensors;
  readonly seeds: Vertices;
}

const SEEDS = "node:seeds";

/** The query with its seeds returned; if `isBare`, with nothing else. */
export function withSeeds({ plan, schema }: Query, isBare: boolean): Query {
  const [source, ...rest] = plan.steps;
  const seeds = source.alias === undefined || isBare ? { ...source, alias: SEEDS, select: [] } : source;
  return new Query({ steps: isBare ? [{ ...seeds, batch: 512 }] : [seeds, ...rest] } as Plan, schema);
}

/** A moment just after the newest edge. */
export function currentTime({ schema }: Graph): number {
  const { first, last } = timeRange(schema);
  return last + Math.max((last - first) / 1e6 || 1, Math.abs(last) * 2 ** -50);
}

const seedsOf = (batch: Batch, { plan }: Query): Vertices => batch.get(plan.steps[0].alias as string) as Vertices;

/** The moments from which ages are counted. Seeds without times of their own are as of `moment`. */
export const seedTimes = (batch: Batch, query: Query, moment?: number): Float64Array | number | undefined =>
  query.plan.steps[0].temporal ? seedsOf(batch, query).time : moment;

/** A network's input, for the caller to dispose of. */
export function nodeTensors(batch: Batch, query: Query, moment?: number): GraphTensors {
  return graphTensorsAt(batch, stepRead(query, 0).alias, seedTimes(batch, query, moment));
}

export async function* nodeBatches(
  g: Graph,
  query: Query,
  options: DatasetOptions,
  moment?: number,
): AsyncGenerator<NodeBatch> {
  for await (using batch of g.dataset(query, options) as AsyncIterable<Batch>) {
    using input = whileBorrowing(() => nodeTensors(batch, query, moment));
    yield { input, seeds: seedsOf(batch, query) };
  }
}

export const idList = ({ ids }: Vertices): Id[] => [...ids] as Id[];
