import type { Tensor, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../../backend/tf.ts";
import { Layer } from "../../../layer.ts";
import type { ChosenModel } from "../../../models/choose-model.ts";
import type { GnnOptions } from "../../../models/gnn.ts";
import type { ModelInput } from "../../../models/model-input.ts";
import { concatColumns } from "../../../ops/concat.ts";
import { DeepPerceptron } from "../deep-perceptron.ts";
import type { QuantileEncoding } from "../features/quantile-encoding.ts";
import { FORECAST_DEFAULTS, NeighbourhoodNetwork } from "../neighbourhood-network.ts";

const MEMBERS = 4;

export const meanOfTensors = <T extends Tensor>(all: readonly T[]): T =>
  tf.mul<T>(
    all.reduce((sum, own) => tf.add<T>(sum, own)),
    1 / all.length,
  );

/**
 * A few perceptrons, whose outputs are averaged. Each reads an example's features, and beside them what one graph network
 * makes of the latest rows around each of its anchors. Each has a loss of its own, so that their errors differ.
 */
export class ForecastNetwork extends Layer {
  readonly around: NeighbourhoodNetwork;
  readonly #members: readonly DeepPerceptron[];

  constructor(
    readonly encoding: QuantileEncoding,
    input: ModelInput,
    outputSize: number,
    chosen: ChosenModel<"vertex">,
  ) {
    super({ seed: chosen.options.seed });
    const { hidden, dropout, inputDropout } = { ...FORECAST_DEFAULTS, ...(chosen.options as GnnOptions) };
    this.child("encoding", encoding);
    this.around = this.child("around", new NeighbourhoodNetwork(input, chosen, this.nextSeed()));
    const member = (): DeepPerceptron =>
      new DeepPerceptron(encoding.size + this.around.size, outputSize, {
        hidden,
        dropout,
        inputDropout,
        seed: this.nextSeed(),
      });
    this.#members = Array.from({ length: MEMBERS }, (_, at) => this.child(`members.${at}`, member()));
  }

  /** Each member's outputs. Call it inside `tf.tidy`. */
  memberOutputs(features: Tensor2D, graphRows: readonly Tensor2D[]): Tensor2D[] {
    const x = concatColumns([features, ...graphRows]);
    return this.#members.map((member) => member.forward(x));
  }

  forward(features: Tensor2D, graphRows: readonly Tensor2D[]): Tensor2D {
    return tf.tidy(() => meanOfTensors(this.memberOutputs(features, graphRows)));
  }
}
