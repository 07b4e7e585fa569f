import { type ForecastExample, type ForecastTarget, firstAbove, groupBy } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { Layer } from "../../../layer.ts";
import { floatMatrix } from "../../../tensors/from-arrays.ts";
import { SPLITS, type TrainingExample } from "../../examples.ts";
import type { Assessment, ScoredBatch } from "../../heads/head.ts";
import { toOutput } from "../../heads/number-scales.ts";
import { type BaselineSetting, labelBaselines, type OwnInputs } from "../../label-baselines.ts";
import type { Baselines, TrainingRecipe } from "../../task-spec.ts";
import type { ExampleSplits } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { headOptionsFor, headTarget, headTargets } from "./head-targets.ts";
import type { LabelScorer } from "./label-scorer.ts";

type EarlierTargets = (examples: readonly ForecastExample[]) => Promise<readonly (ForecastTarget | undefined)[]>;

/** Among the user's own examples, the target of the entity's latest one whose window is over. */
function earlierExamples(view: ForecastView, splits: ExampleSplits): EarlierTargets {
  const all = SPLITS.flatMap((split) => splits[split]).sort((a, b) => a.time - b.time);
  const byRow = new Map(
    [...groupBy(all, ({ row }) => row)].map(([row, own]) => [
      row,
      { own, times: Float64Array.from(own, ({ time }) => time) },
    ]),
  );
  return async (examples) =>
    examples.map((example) => {
      const { own = [], times = new Float64Array(0) } = byRow.get(example.row) ?? {};
      const latest = view.seenTime(example) - (view.question.horizon as number);
      return own[firstAbove(times, 0, times.length, latest) - 1]?.target;
    });
}

/** A number is repeated. A class gets the shares with which each class followed it in training. */
async function lastWindow(
  scorer: LabelScorer,
  { train, test }: ExampleSplits,
  earlier: EarlierTargets,
): Promise<Assessment> {
  const { classes, numbers } = scorer.description;
  const constant = scorer.head.constantBaseline(headTargets(train));
  const [before, targets] = [await earlier(train), headTargets(train)];
  const followers = classes ? groupBy(targets.keys(), (at) => before[at]) : new Map<unknown, number[]>();
  const rows = new Map(
    [...followers].map(([value, own]) => [value, scorer.head.constantBaseline(own.map((at) => targets[at])).outputs]),
  );
  const [scale] = (constant.head.description as typeof scorer.description).numbers ?? numbers ?? [];
  const outputsAfter = (value: ForecastTarget | undefined): Iterable<number> =>
    scale && value !== undefined ? [toOutput(value as number, scale)] : (rows.get(value) ?? constant.outputs);
  const outputs = Float32Array.from((await earlier(test)).flatMap((value) => [...outputsAfter(value)]));
  async function* batches(): AsyncGenerator<ScoredBatch<unknown>> {
    yield { outputs, targets: headTargets(test) };
  }
  return constant.head.extendedTo(headTargets(test)).evaluate(batches());
}

class Unchanged extends Layer {
  constructor(readonly size: number) {
    super({ seed: 0 });
  }

  forward(input: Tensor2D): Tensor2D {
    return input;
  }
}

/** An example, and the list among whose bins it is. */
interface ListedExample {
  readonly list: readonly ForecastExample[];
  readonly at: number;
}

/** The features of an example's own row and of its time, if it has any. */
async function ownInputs(
  scorer: LabelScorer,
  view: ForecastView,
  sample: ForecastExample,
): Promise<OwnInputs<ListedExample, Tensor2D> | undefined> {
  const features = await scorer.features.valuesOf(view, sample);
  const own = [...features.keys()].filter((at) => features[at].isOwn);
  const { encoding } = scorer.network;
  if (own.length === 0) return undefined;
  return {
    encoder: () => new Unchanged(own.length),
    async read(examples) {
      const bins = await scorer.binsOf(view, examples[0].entity.list);
      const levels = examples.flatMap(({ entity: { at } }) =>
        own.map((feature) => encoding.levelOf(feature, bins[at * encoding.size + feature])),
      );
      return floatMatrix(Float32Array.from(levels), own.length);
    },
  };
}

export async function forecastBaselines(
  scorer: LabelScorer,
  view: ForecastView,
  splits: ExampleSplits,
  recipe: TrainingRecipe,
  signal?: AbortSignal,
): Promise<Baselines> {
  const { question, tables } = view;
  const listed = SPLITS.map((split) => {
    const list = splits[split];
    const own = list.map(
      ({ target }, at): TrainingExample<unknown, ListedExample> => ({
        entity: { list, at },
        target: headTarget(target),
        split,
      }),
    );
    return [split, own];
  });
  const setting: BaselineSetting<ListedExample> = {
    head: scorer.head,
    headOptions: headOptionsFor(question, recipe),
    examples: Object.fromEntries(listed),
    seed: recipe.seed as number,
    signal,
  };
  const usual = await labelBaselines(setting, await ownInputs(scorer, view, splits.test[0]));
  if (!view.readsOwnHistory || question.horizon === undefined) return usual;
  const earlier: EarlierTargets =
    question.text === undefined
      ? earlierExamples(view, splits)
      : async (examples) => (await tables.earlierTargets(question, view.asSeen(examples), 1)).targets;
  return { ...usual, lastWindow: await lastWindow(scorer, splits, earlier) };
}
