import { wholeNumber } from "@hopgraph/engine/internal";
import type { Rank, Tensor1D, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { modelMismatch } from "../checks.ts";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { Layer, type StoredTensorReader } from "../layer.ts";
import { expectTensor } from "../ops/expect-tensor.ts";
import { type ColumnMoments, columnMoments, inverseDeviation, normalise } from "../ops/norm.ts";
import type { StoredTensor } from "../state.ts";

/** Standardises, and then scales and shifts each column by weights of its own. */
export abstract class Norm extends Layer {
  /** @internal */
  protected readonly scale: Variable<Rank.R1>;
  /** @internal */
  protected readonly shift: Variable<Rank.R1>;

  constructor(size: number) {
    super({ seed: 0 });
    this.scale = this.weight("weight", [wholeNumber("size", size, 1)], new Array(size).fill(1));
    this.shift = this.weight("bias", [size], 0);
  }

  forward(x: Tensor2D): Tensor2D {
    return this.forwardAndActivate(x);
  }

  /** @internal `forward`, and then `activate`. */
  abstract forwardAndActivate(x: Tensor2D, activation?: DropoutMask): Tensor2D;
}

/**
 * Layer normalisation (Ba, Kiros and Hinton, 2016) standardises each row.
 *
 * @example
 * const normalised = new LayerNorm(64).forward(h);
 */
export class LayerNorm extends Norm {
  /** @internal */
  forwardAndActivate(x: Tensor2D, activation?: DropoutMask): Tensor2D {
    this.checkAlive();
    return normalise(x, this.scale, this.shift, activation);
  }
}

/** The moments of some rows. */
export interface BatchMoments extends ColumnMoments {
  readonly rows: number;
}

/** So many rows give moments that are good enough, and older ones only lag behind the weights. */
const ENOUGH_ROWS = 8192;
const SLOWEST_DECAY = 0.9;

/**
 * Batch normalisation (Ioffe and Szegedy, 2015) standardises each column: in training over the batch, and otherwise by
 * running averages, which are part of its `state()`. Those follow the faster the larger the batches and the younger the run.
 *
 * @example
 * const normalised = new BatchNorm(64).forward(h);
 */
export class BatchNorm extends Norm {
  readonly #running: ColumnMoments = {
    mean: new Float32Array(this.scale.size),
    variance: new Float32Array(this.scale.size).fill(1),
  };
  /** The steps that the averages have seen, and the rows that they still rest on. */
  readonly #seen = new Float64Array(2);
  #first?: { readonly step: object; readonly moments: BatchMoments };
  #isHeld = false;

  /** @internal */
  forwardAndActivate(x: Tensor2D, activation?: DropoutMask): Tensor2D {
    this.checkAlive();
    const { scale, shift, trainingStepToken: step } = this;
    expectTensor("The input of a norm", x, "float32", [undefined, scale.size]);
    const first = step && this.#first?.step === step ? this.#first.moments : undefined;
    const [rows] = x.shape;
    if (!step || rows < 2) return normalise(x, scale, shift, activation, first ?? this.#running, true);
    const own = { rows, ...columnMoments(x) };
    if (first) return this.#renormalise(x, own, first, activation);
    this.#first = { step, moments: own };
    if (!this.#isHeld) this.addMoments([own]);
    return normalise(x, scale, shift, activation, own);
  }

  /** @internal Until `releaseMoments`, a step leaves the averages as they are, so that ranks can move them together. */
  holdMoments(): void {
    this.#isHeld = true;
    this.#first = undefined;
  }

  /** @internal */
  releaseMoments(): BatchMoments | undefined {
    this.#isHeld = false;
    return this.#first?.moments;
  }

  /** @internal Moves the averages towards the batches of one step. */
  addMoments(batches: readonly BatchMoments[]): void {
    const sound = batches.filter(({ variance }) => variance.every(Number.isFinite));
    if (sound.length === 0) return;
    const { mean, variance } = this.#running;
    const [steps, before] = this.#seen;
    const added = sound.reduce((sum, { rows }) => sum + rows, 0);
    let total = before * Math.min(SLOWEST_DECAY, Math.exp(-added / ENOUGH_ROWS), steps / (steps + 3));
    for (const { rows, ...own } of sound) {
      total += rows;
      for (let j = 0; j < mean.length; j++) {
        mean[j] += (rows / total) * (own.mean[j] - mean[j]);
        variance[j] += (rows / total) * ((own.variance[j] * rows) / (rows - 1) - variance[j]);
      }
    }
    this.#seen.set([steps + 1, total]);
  }

  /** @internal */
  override arrays(): Record<string, StoredTensor> {
    const copies = Object.entries({ ...this.#running, seen: this.#seen });
    return Object.fromEntries(
      copies.map(([name, values]) => [name, { shape: [values.length], values: values.slice() }]),
    );
  }

  /** @internal */
  protected override averagedArrays(): string[] {
    return Object.keys(this.#running);
  }

  /** @internal */
  protected override restoreArrays(stored: StoredTensorReader): void {
    for (const [name, own] of Object.entries({ ...this.#running, seen: this.#seen })) {
      const { values } = stored(name);
      if (values.length !== own.length)
        throw modelMismatch(`A batch norm's "${name}" has ${own.length} numbers, but was saved with ${values.length}.`);
      own.set(values);
    }
  }

  /**
   * A step may come again with other rows, as with negatives or the next hop. They get the first rows' moments, since inference
   * has one set for all. The gradient is that of batch renormalisation (Ioffe, 2017), which keeps the weights from drifting.
   */
  #renormalise(x: Tensor2D, own: ColumnMoments, first: ColumnMoments, activation?: DropoutMask): Tensor2D {
    const inverse = first.variance.map(inverseDeviation);
    const ratios = inverse.map((wanted, j) => wanted / inverseDeviation(own.variance[j]));
    const offsets = inverse.map((wanted, j) => wanted * (own.mean[j] - first.mean[j]));
    return tf.tidy(() => {
      const scale = tf.mul<Tensor1D>(this.scale, tf.tensor1d(ratios));
      const shift = tf.add<Tensor1D>(this.shift, tf.mul(this.scale, tf.tensor1d(offsets)));
      return normalise(x, scale, shift, activation, own);
    });
  }
}

/** The batch norms in a model, in a fixed order. */
export const batchNormsOf = (model: Layer): BatchNorm[] =>
  [...model.layers().keys()].filter((layer) => layer instanceof BatchNorm);
