import { Rng } from "@hopgraph/engine/internal";
import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Linear } from "../conv/linear.ts";
import { Layer } from "../layer.ts";
import type { Matrix } from "../ops/sparse.ts";
import { computeValues } from "../tensors/from-arrays.ts";
import { shuffledShare } from "../train/distributed/shards.ts";
import { fit } from "../train/fit.ts";
import type { TrainingSpec } from "../train/training-spec.ts";
import { priorWeightDecay } from "./epochs.ts";
import { type SplitName, type TrainingExample, targetsOf } from "./examples.ts";
import type { Assessment, LabelHead, ScoredBatch } from "./heads/head.ts";
import type { Baselines } from "./task-spec.ts";

// What a model of labels has to beat: one answer for all, and a perceptron on the same inputs without the graph.

type Examples<Entity> = readonly TrainingExample<unknown, Entity>[];

/** What an example has of its own, as one row. */
export interface OwnInputs<Entity, Input> {
  encoder(seed: number): Layer & { readonly size: number; forward(input: Input): Matrix };
  /** The tensors of some examples, for the caller to dispose of. */
  read(examples: Examples<Entity>): Promise<Input>;
}

/** The perceptron keeps its examples in memory, so it takes a random part of a larger split. */
const MOST_EXAMPLES = { train: 2 ** 16, validation: 2 ** 13 };
const BATCH = 1024;
const HIDDEN = 64;
const PATIENCE_STEPS = 30;
const MOST_STEPS = 600;

class Perceptron<Input> extends Layer {
  readonly #encoder: ReturnType<OwnInputs<unknown, Input>["encoder"]>;
  readonly #first: Linear;
  readonly #second: Linear;

  constructor(encoder: OwnInputs<unknown, Input>["encoder"], outputSize: number, seed: number) {
    super({ seed });
    this.#encoder = this.child("features", encoder(this.nextSeed()));
    this.#first = this.child("first", new Linear(this.#encoder.size, HIDDEN, { seed: this.nextSeed() }));
    this.#second = this.child("second", new Linear(HIDDEN, outputSize, { seed: this.nextSeed() }));
  }

  forward(input: Input): Tensor2D {
    const hidden = this.#first.addTo(this.#first.bias, this.#encoder.forward(input), this.reluDropout(0.2));
    return this.#second.forward(hidden);
  }
}

const inBatches = <T>(rows: readonly T[]): T[][] =>
  Array.from({ length: Math.ceil(rows.length / BATCH) }, (_, i) => rows.slice(i * BATCH, (i + 1) * BATCH));

/** What the baselines of one run share with its model. */
export interface BaselineSetting<Entity> {
  readonly head: LabelHead;
  /** The options that the model was fitted with, of which the head reads its own. */
  readonly headOptions: object;
  readonly examples: Readonly<Record<SplitName, Examples<Entity>>>;
  readonly seed: number;
  readonly signal?: AbortSignal;
}

async function withoutGraph<Entity, Input>(
  { head, headOptions, examples, seed, signal }: BaselineSetting<Entity>,
  inputs: OwnInputs<Entity, Input>,
): Promise<Assessment> {
  using network = new Perceptron<Input>(inputs.encoder, head.size, seed);
  const kept = new Map<Examples<Entity>, Input>();
  const some = (split: "train" | "validation"): Examples<Entity> =>
    shuffledShare(examples[split], new Rng(seed), undefined).slice(0, MOST_EXAMPLES[split]);
  const train = some("train");
  const validation = some("validation");
  const trainBatches = inBatches(train);
  const validationBatches = inBatches(validation);
  async function* scored(batches: readonly Examples<Entity>[]): AsyncGenerator<ScoredBatch<unknown>> {
    for (const batch of batches) {
      const input = kept.get(batch) ?? (await inputs.read(batch));
      const outputs = computeValues(() => network.forward(input));
      if (!kept.has(batch)) tf.dispose(input as never);
      yield { outputs, targets: targetsOf(batch) };
    }
  }
  try {
    for (const batch of [...trainBatches, ...validationBatches]) kept.set(batch, await inputs.read(batch));
    const objective = head.objective(targetsOf(train), targetsOf(validation), headOptions);
    const steps = trainBatches.length;
    const spec: TrainingSpec = {
      model: network,
      stepsPerEpoch: steps,
      async *losses() {
        for (const batch of trainBatches)
          yield { loss: (): Scalar => objective.loss(network.forward(kept.get(batch) as Input), targetsOf(batch)) };
      },
      defaults: {
        weightDecay: priorWeightDecay(train.length),
        learningRate: 0.02,
        ...(validation.length > 0 && {
          monitor: objective.monitor.network,
          epochs: Math.ceil(MOST_STEPS / steps),
          patience: Math.max(2, Math.ceil(PATIENCE_STEPS / steps)),
        }),
      },
      ...(validation.length > 0 && { validate: () => objective.validate(scored(validationBatches)) }),
    };
    const { best } = await fit(spec, { signal });
    const conclusion = validation.length > 0 ? await objective.conclude?.(() => scored(validationBatches)) : undefined;
    const decided = head.withDecisions(conclusion?.decisions ?? objective.decisions(best.validation));
    return await decided.extendedTo(targetsOf(examples.test)).evaluate(scored(inBatches(examples.test)));
  } finally {
    for (const input of kept.values()) tf.dispose(input as never);
  }
}

/** Scores them on the test examples. Without `inputs`, an example has nothing of its own, and only the constant is left. */
export async function labelBaselines<Entity, Input>(
  setting: BaselineSetting<Entity>,
  inputs?: OwnInputs<Entity, Input>,
): Promise<Baselines> {
  const { head, examples } = setting;
  const { name, outputs: row, head: plain } = head.constantBaseline(targetsOf(examples.train));
  async function* constant(): AsyncGenerator<ScoredBatch<unknown>> {
    for (const batch of inBatches(examples.test)) {
      const outputs = new Float32Array(batch.length * row.length).map((_, at) => row[at % row.length]);
      yield { outputs, targets: targetsOf(batch) };
    }
  }
  const scores = await plain.extendedTo(targetsOf(examples.test)).evaluate(constant());
  return { [name]: scores, ...(inputs && { noGraph: await withoutGraph(setting, inputs) }) };
}
