import type { Scalar, Tensor, Variable } from "@tensorflow/tfjs-core";
import { backward } from "../backend/backward.ts";
import { device } from "../backend/device.ts";
import { tf } from "../backend/tf.ts";
import { badArgument, modelMismatch } from "../checks.ts";
import { Embedding, type RowGradient } from "../features/embedding.ts";
import { growTo } from "../features/table-rows.ts";
import { Layer } from "../layer.ts";
import { nonNegativeNumber, type OptionsOf, positiveNumber, readOptions } from "../option-schema.ts";
import type { StateDict, StoredTensor } from "../state.ts";

export const OPTIMIZER_OPTIONS = {
  /** Default 0.01 for Adam, and 0.1 for Adagrad. */
  learningRate: positiveNumber(["Training", "(default: by model)"]),
  /** Adds this multiple of each weight to its gradient, as PyTorch does. Default 0. */
  weightDecay: nonNegativeNumber(["Training", "(default: by model)"]),
  /** Scales a step's gradients down so that together they are no longer than this. */
  clipNorm: positiveNumber(["Training", "the most that a step's gradient may be"]),
};

/** What `Adam` and `Adagrad` take. */
export interface OptimizerOptions extends OptionsOf<typeof OPTIMIZER_OPTIONS> {}

/** A matrix of weights with their moments, and the gradient of the rows at `index`, or of all. */
export interface OptimizedRows {
  readonly width: number;
  readonly weights: Float32Array;
  readonly moments: readonly Float32Array[];
  readonly gradient: Float32Array;
  readonly index?: Int32Array;
}

/** How an optimiser changes weights and its own moments, in place. */
export interface OptimizerRule {
  readonly moments: number;
  readonly defaultRate: number;
  apply(rows: OptimizedRows, step: OptimizerStep): void;
}

export interface OptimizerStep {
  /** From 1. */
  readonly number: number;
  readonly rate: number;
  readonly decay: number;
  /** What the gradient is scaled by. */
  readonly shrink: number;
}

/** A loss, and its gradient for each dense weight and each table that it depends on. */
export interface LossGradient<Values> {
  readonly loss: number;
  readonly dense: readonly (Values | undefined)[];
  readonly rows: readonly (RowGradient<Values> | undefined)[];
}

const valuesOf = (gradient: Tensor | Float32Array): Float32Array =>
  gradient instanceof Float32Array ? gradient : device().valuesOf(gradient);

function squaredLength(gradient: Tensor | Float32Array | undefined): number {
  const values = gradient && valuesOf(gradient);
  return values ? device().run("sumOfSquares", values.length, values) : 0;
}

/**
 * Trains a layer and all inside it. Of an embedding table, a step moves only the rows that it read, and decays only
 * their moments and weights.
 */
export abstract class Optimizer implements Disposable {
  /** May be changed between steps. */
  learningRate: number;
  readonly #model: Layer;
  readonly #rule: OptimizerRule;
  readonly #decay: number;
  readonly #clipNorm?: number;
  readonly #dense: readonly { name: string; weights: Variable; moments: Variable[] }[];
  readonly #tables: readonly { name: string; table: Embedding; moments: Float32Array[] }[];
  #steps = 0;

  /** @internal A user's subclass may have options of its own. */
  constructor(model: Layer, rule: OptimizerRule, options: OptimizerOptions, isSubclass: boolean) {
    const { learningRate, weightDecay = 0, clipNorm } = readOptions(OPTIMIZER_OPTIONS, options, isSubclass);
    if (!(model instanceof Layer)) throw badArgument("An optimiser takes the layer or model to train.");
    this.#model = model;
    this.#rule = rule;
    this.learningRate = learningRate ?? rule.defaultRate;
    this.#decay = weightDecay;
    this.#clipNorm = clipNorm;
    const each = <T>(make: () => T): T[] => Array.from({ length: rule.moments }, make);
    this.#dense = Object.entries(model.weights()).map(([name, weights]) => ({
      name,
      weights,
      moments: each(() => tf.tidy(() => tf.variable(tf.zeros(weights.shape), false))),
    }));
    this.#tables = [...model.layers()].flatMap(([table, name]) =>
      table instanceof Embedding ? [{ name: `${name}table`, table, moments: each(() => new Float32Array()) }] : [],
    );
  }

  /** How many steps it has taken. */
  get steps(): number {
    return this.#steps;
  }

  /**
   * Runs `loss` with the model in training mode, takes one step down its gradient, and returns its value. If the value
   * or the gradient is not finite, no weight is changed and the result is not finite either.
   */
  minimize(loss: () => Scalar): number {
    return tf.tidy(() => this.#descend(this.#backward(loss, this.#steps)));
  }

  /** @internal The tables that it trains, in the order of a gradient's `rows`. */
  get tables(): Embedding[] {
    return this.#tables.map(({ table }) => table);
  }

  /** @internal The first half of `minimize`. `dropoutStep` seeds dropout in place of the step's number. */
  gradientOf(loss: () => Scalar, dropoutStep: number): LossGradient<Float32Array> {
    let gradient: LossGradient<Float32Array> | undefined;
    tf.tidy(() => {
      const { loss: value, dense, rows } = this.#backward(loss, dropoutStep);
      gradient = {
        loss: value,
        dense: dense.map((part) => part && valuesOf(part).slice()),
        rows: rows.map((part) => part && { rows: part.rows, values: valuesOf(part.values).slice() }),
      };
    });
    return gradient as LossGradient<Float32Array>;
  }

  /** @internal The second half. */
  applyGradient(gradient: LossGradient<Float32Array>): number {
    this.#model.revise();
    return this.#descend(gradient);
  }

  /** A copy of its moments and its count of steps. */
  state(): StateDict {
    const state = new Map<string, StoredTensor>([["steps", { shape: [], values: Float64Array.of(this.#steps) }]]);
    for (const { name, moments } of this.#dense) {
      for (const [slot, moment] of moments.entries())
        state.set(`${slot}.${name}`, { shape: moment.shape, values: (moment.dataSync() as Float32Array).slice() });
    }
    for (const { name, table, moments } of this.#tables) {
      for (const [slot, moment] of moments.entries()) {
        const values = moment.slice(0, table.values.length);
        state.set(`${slot}.${name}`, { shape: [values.length], values });
      }
    }
    return state;
  }

  /** Goes back to what `state()` gave. */
  restore(state: StateDict): void {
    const stored = (name: string): StoredTensor["values"] => {
      const found = state.get(name);
      if (found) return found.values;
      throw modelMismatch(
        `The saved optimiser has no "${name}", so it is another optimiser, or was for another model.`,
      );
    };
    for (const { name, moments } of this.#dense) {
      for (const [slot, moment] of moments.entries())
        tf.tidy(() => moment.assign(tf.tensor(new Float32Array(stored(`${slot}.${name}`)), moment.shape)));
    }
    // The best epoch's table may lack rows that later epochs added. New keys will reuse them, so their moments are dropped.
    for (const { name, table, moments } of this.#tables) {
      for (const slot of moments.keys())
        moments[slot] = new Float32Array(stored(`${slot}.${name}`).subarray(0, table.values.length));
    }
    this.#steps = stored("steps")[0];
  }

  dispose(): void {
    for (const { moments } of this.#dense) tf.dispose(moments);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #backward(loss: () => Scalar, dropoutStep: number): LossGradient<Tensor> {
    for (const { table } of this.#tables) table.takeGradient();
    const variables = [...this.#dense.map(({ weights }) => weights), ...this.#tables.map(({ table }) => table.anchor)];
    const { value, gradients } = backward(() => this.#model.whileTraining(dropoutStep, loss), variables);
    return {
      loss: value.dataSync()[0],
      dense: gradients.slice(0, this.#dense.length),
      rows: this.#tables.map(({ table }) => table.takeGradient()),
    };
  }

  #descend({ loss, dense, rows }: LossGradient<Tensor | Float32Array>): number {
    const parts = [...dense, ...rows.map((part) => part?.values)];
    const norm = Math.sqrt(parts.reduce((sum, part) => sum + squaredLength(part), 0));
    if (!Number.isFinite(loss)) return loss;
    if (!Number.isFinite(norm)) return Number.NaN;

    const shrink = this.#clipNorm !== undefined && norm > this.#clipNorm ? this.#clipNorm / norm : 1;
    const step = { number: ++this.#steps, rate: this.learningRate, decay: this.#decay, shrink };
    for (const [i, { weights: variable, moments: own }] of this.#dense.entries()) {
      const gradient = dense[i];
      if (!gradient || variable.size === 0) continue;
      const width = variable.shape.at(-1) ?? 1;
      device().update([variable, ...own], ([weights, ...moments]) =>
        this.#rule.apply({ width, weights, moments, gradient: valuesOf(gradient) }, step),
      );
    }
    for (const [i, { table, moments }] of this.#tables.entries()) {
      const part = rows[i];
      if (!part?.rows.length) continue;
      const { dim: width, values: weights } = table;
      for (const [slot, values] of moments.entries()) moments[slot] = growTo(values, weights.length);
      this.#rule.apply({ width, weights, moments, gradient: valuesOf(part.values), index: part.rows }, step);
    }
    return loss;
  }
}
