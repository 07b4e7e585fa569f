import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { Layer } from "../../layer.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import type { Gnn, GnnOptions } from "../../models/gnn.ts";
import type { ModelInput } from "../../models/model-input.ts";
import type { VertexNetworkContext } from "../../models/model-spec.ts";
import { segmentSum } from "../../ops/rows.ts";
import { passOn } from "../../option-schema.ts";
import { intVector } from "../../tensors/from-arrays.ts";
import { toTensors } from "../../tensors/to-tensors.ts";
import type { AnchorSample } from "./neighbourhood-sampler.ts";

/** Dropout between layers shifts the scale of the output, which a regression cannot afford, so weight decay does its work. */
export const FORECAST_DEFAULTS = { hidden: 128, dropout: 0, inputDropout: 0.1 };

/** The chosen graph network, at a quarter of the width `hidden`, which gives a row for each anchor of an example. */
export class NeighbourhoodNetwork extends Layer {
  /** Of all the anchors' rows together. */
  readonly size: number;
  readonly #width: number;
  readonly #gnn?: Gnn;

  constructor(
    private readonly input: ModelInput,
    { spec, options }: ChosenModel<"vertex">,
    seed: number,
  ) {
    super({ seed });
    const { hidden, dropout } = { ...FORECAST_DEFAULTS, ...(options as GnnOptions) };
    this.#width = Math.max(8, 8 * Math.round(hidden / 32));
    this.size = input.views.length * this.#width;
    const own = { embedIds: "none", ...options, hidden: this.#width, dropout, inputDropout: undefined };
    const site = { input, outputSize: this.#width } as VertexNetworkContext;
    if (this.size > 0)
      this.#gnn = this.child("gnn", spec.vertex.make(site, passOn({ ...own, seed: this.nextSeed() })) as Gnn);
  }

  /** For each anchor, a row for each of `count` examples; zeros for one that lacks it. Call it inside `tf.tidy`. */
  forward(samples: readonly (AnchorSample | undefined)[], count: number): Tensor2D[] {
    return samples.map((sample, view) => {
      if (!sample) return tf.zeros([count, this.#width]);
      const tensors = toTensors(sample.around, { times: sample.times });
      const rows = (this.#gnn as Gnn).embed(tensors, view).get(this.input.views[view].seeds[0]) as Tensor2D;
      const { positions } = sample;
      return positions.length === count ? rows : segmentSum(rows, intVector(Int32Array.from(positions)), count);
    });
  }
}
