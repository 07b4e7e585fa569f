import type { Tensor2D } from "@tensorflow/tfjs-core";
import { FeatureEncoder } from "../../features/feature-encoder.ts";
import { Layer } from "../../layer.ts";
import type { AttrSchemas, VertexGroup } from "../../models/model-input.ts";
import { concatColumns } from "../../ops/concat.ts";
import { toDense } from "../../ops/sparse.ts";
import { floatMatrix } from "../../tensors/from-arrays.ts";
import { type RowTensors, rowTensors, vertexTensors } from "../../tensors/row-tensors.ts";
import { takeRows } from "../../tensors/take-rows.ts";
import type { SplitName, TrainingExample } from "../examples.ts";
import type { LabelHead } from "../heads/head.ts";
import { labelBaselines, type OwnInputs } from "../label-baselines.ts";
import type { Baselines } from "../task-spec.ts";
import { testExamples, trainingExamples, validationExamples } from "./edge-examples.ts";
import { ownAttrs, ownColumns } from "./edge-input.ts";
import type { EdgeReadout } from "./edge-readout.ts";
import { type EdgeSplits, type RowsBySplit, rowsOfSplits } from "./edge-splits.ts";
import type { EdgeTable } from "./edge-table.ts";
import type { EdgeTaskModel } from "./edge-task-model.ts";
import { statisticsLayout } from "./label-statistics.ts";
import { FIRST_MEAN } from "./label-totals.ts";

/** The encoded attributes of several tables, side by side. */
class JoinedFeatures extends Layer {
  readonly size: number;
  readonly #encoders: readonly FeatureEncoder[];

  constructor(tables: readonly AttrSchemas[], seed: number, normalise?: boolean) {
    super({ seed });
    this.#encoders = tables.map((attrs, i) =>
      this.child(`${i}`, new FeatureEncoder(attrs, { seed: this.nextSeed(), normalise })),
    );
    this.size = this.#encoders.reduce((sum, { size }) => sum + size, 0);
  }

  forward(rows: readonly RowTensors[]): Tensor2D {
    return concatColumns(this.#encoders.map((encoder, i) => toDense(encoder.forward(rows[i]))));
  }
}

/** The attributes of an edge and of its two ends, if there are any. */
function ownAttributes(readout: EdgeReadout, table: EdgeTable): OwnInputs<number, RowTensors[]> | undefined {
  const { route, input, edgeInput, chosen } = readout;
  const ends = [route.from, route.to].map(
    (type) => input.views[0].parts.find(({ name }) => name === type) as VertexGroup,
  );
  const tables = [ownAttrs(edgeInput), ...ends.map(({ attrs }) => attrs)];
  if (tables.every((attrs) => Object.keys(attrs).length === 0)) return undefined;
  return {
    encoder: (seed) => new JoinedFeatures(tables, seed, (chosen.options as { normalise?: boolean }).normalise),
    async read(examples) {
      const rows = Int32Array.from(examples, ({ entity }) => entity);
      const found = [];
      for (const [end, ids] of [table.ids.src, table.ids.dst].entries()) {
        const { type, attrs } = ends[end];
        found.push(
          await table.graph.lookup(
            type,
            Array.from(rows, (row) => ids[row]),
            Object.keys(attrs),
          ),
        );
      }
      return [rowTensors({ attrs: ownColumns(edgeInput, table, rows) }, rows.length), ...found.map(vertexTensors)];
    },
  };
}

/** The smoothed mean label of each end's edges, of those that the model may see. */
async function endMeans(
  model: EdgeTaskModel,
  table: EdgeTable,
  rows: RowsBySplit,
): Promise<OwnInputs<number, RowTensors[]>> {
  const { taskReadout: readout, chosenModel } = model;
  const { width } = readout.design;
  const { end, size } = statisticsLayout(readout.design);
  const data = { table, ...rows };
  const means = new Float32Array(table.length * 2 * width);
  for (const { rows: own, statistics } of [
    trainingExamples(readout, data, rows.train, chosenModel.options.seed + 1),
    validationExamples(readout, data),
    await testExamples(readout, table, rows.test),
  ]) {
    for (const [i, row] of own.entries())
      for (let side = 0; side < 2; side++)
        for (let column = 0; column < width; column++)
          means[(2 * row + side) * width + column] = statistics[i * size + side * end + FIRST_MEAN + column];
  }
  return {
    encoder: (seed) => new JoinedFeatures([{ means: { type: "vector", size: 2 * width } }], seed),
    async read(examples) {
      const values = takeRows(
        means,
        Int32Array.from(examples, ({ entity }) => entity),
        2 * width,
      );
      return [{ count: examples.length, attrs: { means: floatMatrix(values, 2 * width) }, valid: {}, keys: {} }];
    },
  };
}

export function examplesOf(
  head: LabelHead,
  { labels }: EdgeTable,
  rows: RowsBySplit,
): Record<SplitName, TrainingExample<unknown, number>[]> {
  const ofSplit = (split: SplitName): TrainingExample<unknown, number>[] =>
    Array.from(rows[split], (entity) => ({ entity, target: head.targetAt(labels, entity), split }));
  return { train: ofSplit("train"), validation: ofSplit("validation"), test: ofSplit("test") };
}

/** One answer for all; a perceptron on the attributes; and one on the mean labels of the two ends. */
export async function edgeBaselines(
  model: EdgeTaskModel,
  splits: Partial<EdgeSplits>,
  headOptions: object,
  signal?: AbortSignal,
): Promise<Baselines> {
  const { taskReadout: readout, chosenModel } = model;
  const { head } = readout;
  const table = await readout.table(model.graph.pin());
  const rows = await rowsOfSplits(table, splits);
  if (rows.train.length === 0 || rows.test.length === 0) return {};
  const setting = {
    head,
    headOptions,
    examples: examplesOf(head, table, rows),
    seed: chosenModel.options.seed,
    signal,
  };
  const { noGraph } = await labelBaselines(setting, await endMeans(model, table, rows));
  return { ...(await labelBaselines(setting, ownAttributes(readout, table))), meansOfEnds: noGraph };
}
