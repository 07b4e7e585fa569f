import type { Query } from "@hopgraph/engine";
import { Rng, wholeNumber } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { FeatureEncoder } from "../features/feature-encoder.ts";
import { Layer, type LayerOptions } from "../layer.ts";
import { badArgument } from "../ops/checks.ts";
import { dropout } from "../ops/dropout.ts";
import type { Matrix } from "../ops/sparse.ts";
import type { Block, SubGraphTensors } from "../tensors/sub-graph-tensors.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import { type Level, type ModelInput, mismatch, modelInput } from "./model-input.ts";

export interface ModelOptions extends LayerOptions {
  /** The width of the hidden layers. Default 64. */
  readonly hidden?: number;
  /** Default: the query's number of hops. */
  readonly layers?: number;
  /** The share of each layer's inputs that is dropped while training. Default 0.5. */
  readonly dropout?: number;
}

export interface ForwardOptions {
  /** Turns dropout on. */
  readonly training?: boolean;
}

/** Applied to the input of each layer. */
export type Between = (x: Matrix, layer: number) => Matrix;

/** What the models share: encoders for the query's attributes, then layers with ReLU and dropout between them. */
export abstract class Model extends Layer {
  /** @internal */
  readonly input: ModelInput;
  /** @internal */
  readonly settings: Required<Omit<ModelOptions, "seed">>;
  /** One for each level of the input; levels that hold the same share one. */
  protected readonly encoders: readonly FeatureEncoder[];
  readonly #outputSize: number;
  readonly #noise = new Rng(this.nextSeed());

  constructor(query: Query | ModelInput, outputSize: number, options: ModelOptions = {}) {
    super(options);
    if (!("plan" in query || "levels" in query))
      throw badArgument("A model takes a query: end the chain with values().");
    this.input = "plan" in query ? modelInput(query) : query;
    const { hidden = 64, layers = this.input.hops, dropout: rate = 0.5 } = options;
    if (this.input.hops === 0)
      throw mismatch("The query has no hop. Add one, or a subgraph(), and give it an alias().");
    if (!(rate >= 0 && rate < 1)) throw badArgument(`"dropout" must be at least 0 and below 1, got ${rate}.`);
    this.settings = {
      hidden: wholeNumber("hidden", hidden, 1, 2 ** 16),
      layers: wholeNumber("layers", layers, 1, 256),
      dropout: rate,
    };
    this.#outputSize = outputSize;
    if (this.input.form === "ego") this.checkHops(this.input.hops);

    const { levels } = this.input;
    const contents = (level: Level): string => JSON.stringify([level.type, Object.keys(level.attrs)]);
    const encoders: FeatureEncoder[] = [];
    for (const [i, level] of levels.entries()) {
      const twin = encoders[levels.findIndex((other) => contents(other) === contents(level))];
      encoders.push(twin ?? this.child(`features.${i}`, new FeatureEncoder(level.attrs, { seed: this.nextSeed() })));
    }
    this.encoders = encoders;
  }

  /** A row of `outputSize` numbers for each seed. */
  forward(input: GraphTensors, { training = false }: ForwardOptions = {}): Tensor2D {
    if (Object.values(this.weights()).some(({ isDisposed }) => isDisposed))
      throw badArgument("This model has been disposed of.");
    const between: Between = (x, layer) => {
      const active = layer === 0 ? x : tf.relu(x as Tensor2D);
      return training ? dropout(active, this.settings.dropout, this.#noise.next()) : active;
    };
    return tf.tidy(() => this.run(input, between));
  }

  protected abstract run(input: GraphTensors, between: Between): Tensor2D;

  /** The widths of a layer's input, for the vertices of one level, and of its output. */
  protected sizes(layer: number, level = 0): [input: number, output: number] {
    const { hidden, layers } = this.settings;
    return [layer === 0 ? this.encoders[level].size : hidden, layer === layers - 1 ? this.#outputSize : hidden];
  }

  protected checkHops(hops: number): void {
    const { layers } = this.settings;
    if (layers === hops) return;
    throw mismatch(
      `The model has ${layers} layer${layers === 1 ? "" : "s"}, but the EgoGraph has ${hops} hop${hops === 1 ? "" : "s"}. It needs a layer for each hop: change one or the other.`,
    );
  }

  /** Runs each layer only for the rows that the next one needs. */
  protected runBlocks(
    input: SubGraphTensors,
    convs: readonly { forward(x: Matrix, block: Block): Tensor2D }[],
    between: Between,
  ): Tensor2D {
    let h = this.encoders[0].forward(input.vertices);
    for (const [layer, conv] of convs.entries())
      h = conv.forward(between(h, layer), input.block(convs.length - 1 - layer));
    return h as Tensor2D;
  }
}
