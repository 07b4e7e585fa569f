import type { Batch, DatasetOptions, Graph } from "@hopgraph/engine";
import type { EdgeRoute, Query } from "@hopgraph/gsl";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import { floatMatrix, whileBorrowing } from "../../tensors/from-arrays.ts";
import { takeColumns, takeRows } from "../../tensors/take-rows.ts";
import { AROUND, type EdgeInput, ownTensors, tensorsWithoutLabels, typesAlongside } from "./edge-input.ts";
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

/** The network's input for some examples, in their order. Each batch is valid until the next is asked for. */
export async function* edgeBatches(
  readout: BatchSource,
  g: Graph,
  { edges, rows, statistics }: EdgeExamples,
  options: Pick<DatasetOptions, "seed" | "signal" | "resume">,
): AsyncGenerator<{ input: EdgeTensors; rows: Int32Array }> {
  if (rows.length === 0) return;
  const { query, chosen, edgeInput } = readout;
  const [src, dst] = [edges.ids.src, edges.ids.dst].map((ids) => Array.from(rows, (row) => ids[row]));
  const times = readout.design.isTemporal ? takeRows(edges.time as Float64Array, rows) : undefined;
  const workers = rows.length < LEAST_FOR_WORKERS ? 0 : chosen.workers;
  const sampling = { seed: chosen.options.seed, workers, pairs: { src, dst }, times, shuffle: false, ...options };
  const hidden = typesAlongside(g.schema, readout.route.edge);
  const { end, pair, size } = statisticsLayout(readout.design);
  let start = (options.resume?.batch ?? 0) * query.plan.steps[0].batch;
  for await (using batch of g.dataset(query, sampling) as AsyncIterable<Batch>) {
    const around = batch.subGraph(AROUND);
    const ends = around.seedEdges as Int32Array;
    const count = ends.length / 2;
    const own = rows.subarray(start, start + count);
    const ofBatch = statistics.subarray(start * size, (start + count) * size);
    const columns = (first: number, width: number): Tensor2D =>
      floatMatrix(takeColumns(ofBatch, size, first, width), width);
    const labelCounts = [0, end].map((first) => takeColumns(ofBatch, size, first + LABEL_COUNT, 1).map(countOf));
    using graph = whileBorrowing(() => tensorsWithoutLabels(around, hidden, times?.subarray(start, start + count)));
    const rest = {
      endStatistics: [columns(0, end), columns(end, end)],
      pairStatistics: pair > 0 ? columns(2 * end, pair) : undefined,
      own: ownTensors(edgeInput, edges, own),
    };
    try {
      yield {
        input: { graph, ends: [ends.subarray(0, count), ends.subarray(count)], labelCounts, ...rest },
        rows: own,
      };
    } finally {
      tf.dispose(rest as never);
    }
    start += count;
  }
}
