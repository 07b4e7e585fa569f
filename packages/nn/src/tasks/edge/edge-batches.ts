import type { Attr, Batch, DatasetOptions, Graph, SubGraph } from "@hopgraph/engine";
import type { EdgeRoute, Query } from "@hopgraph/gsl";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import { floatMatrix, whileBorrowing } from "../../tensors/from-arrays.ts";
import { rowTensors } from "../../tensors/row-tensors.ts";
import { SubGraphTensors } from "../../tensors/sub-graph-tensors.ts";
import { takeColumns, takeRows } from "../../tensors/take-rows.ts";
import { AROUND, type EdgeInput, ownColumns, removeLabels, typesAlongside } from "./edge-input.ts";
import type { EdgeTensors } from "./edge-network.ts";
import type { EdgeRows } from "./edge-table.ts";
import { type StatisticsDesign, statisticsLayout } from "./label-statistics.ts";
import { countOf, LABEL_COUNT } from "./label-totals.ts";

/** Some edges, each with the statistics of the labels that it may see. */
export interface EdgeExamples {
  readonly edges: EdgeRows;
  readonly rows: Int32Array;
  readonly statistics: Float32Array;
}

interface BatchSource {
  readonly route: EdgeRoute;
  /** A `pairQuery`. */
  readonly query: Query;
  readonly chosen: ChosenModel;
  readonly edgeInput: EdgeInput;
  readonly design: StatisticsDesign;
}

/** Fewer edges are sampled on the calling thread. */
const LEAST_FOR_WORKERS = 2048;

/** All that a network reads of a batch of edges, before it becomes tensors. */
export interface EdgeSample {
  readonly rows: Int32Array;
  readonly around: SubGraph;
  readonly attrs: Readonly<Record<string, Attr>>;
  readonly statistics: Float32Array;
  readonly times?: Float64Array;
}

type SamplingOptions = Pick<DatasetOptions, "seed" | "signal" | "resume">;

/** The samples of some examples, in their order. Each is valid until the next is asked for. */
export async function* edgeSamples(
  readout: BatchSource,
  g: Graph,
  { edges, rows, statistics }: EdgeExamples,
  options: SamplingOptions,
): AsyncGenerator<EdgeSample> {
  if (rows.length === 0) return;
  const { query, chosen, edgeInput } = readout;
  const [src, dst] = [edges.ids.src, edges.ids.dst].map((ids) => Array.from(rows, (row) => ids[row]));
  const times = readout.design.isTemporal ? takeRows(edges.time as Float64Array, rows) : undefined;
  const workers = rows.length < LEAST_FOR_WORKERS ? 0 : chosen.workers;
  const sampling = { seed: chosen.options.seed, workers, pairs: { src, dst }, times, shuffle: false, ...options };
  const hidden = typesAlongside(g.schema, readout.route.edge);
  const { size } = statisticsLayout(readout.design);
  let start = (options.resume?.batch ?? 0) * query.plan.steps[0].batch;
  for await (using batch of g.dataset(query, sampling) as AsyncIterable<Batch>) {
    const around = batch.subGraph(AROUND);
    removeLabels(around, hidden);
    const end = start + (around.seedEdges as Int32Array).length / 2;
    const own = rows.subarray(start, end);
    yield {
      rows: own,
      around,
      attrs: ownColumns(edgeInput, edges, own),
      statistics: statistics.subarray(start * size, end * size),
      times: times?.subarray(start, end),
    };
    start = end;
  }
}

export function edgeTensors(design: StatisticsDesign, sample: EdgeSample): EdgeTensors & Disposable {
  const { around, attrs, statistics, times } = sample;
  const { end, pair, size } = statisticsLayout(design);
  const ends = around.seedEdges as Int32Array;
  const count = sample.rows.length;
  const columns = (first: number, width: number): Tensor2D =>
    floatMatrix(takeColumns(statistics, size, first, width), width);
  const tensors = {
    graph: whileBorrowing(() => new SubGraphTensors(around, times)),
    endStatistics: [columns(0, end), columns(end, end)],
    pairStatistics: pair > 0 ? columns(2 * end, pair) : undefined,
    own: rowTensors({ attrs }, count),
  };
  return {
    ...tensors,
    ends: [ends.subarray(0, count), ends.subarray(count)],
    labelCounts: [0, end].map((first) => takeColumns(statistics, size, first + LABEL_COUNT, 1).map(countOf)),
    [Symbol.dispose]: () => tf.dispose(tensors as never),
  };
}

/** The network's input for some examples, in their order. Each batch is valid until the next is asked for. */
export async function* edgeBatches(
  readout: BatchSource,
  g: Graph,
  examples: EdgeExamples,
  options: SamplingOptions,
): AsyncGenerator<{ input: EdgeTensors; rows: Int32Array }> {
  for await (const sample of edgeSamples(readout, g, examples, options)) {
    using input = edgeTensors(readout.design, sample);
    yield { input, rows: sample.rows };
  }
}
