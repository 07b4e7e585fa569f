import { wholeNumber } from "@hopgraph/engine/internal";
import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { device } from "../backend/device.ts";
import { tf } from "../backend/tf.ts";
import { LAYER_OPTIONS, Layer } from "../layer.ts";
import { affine } from "../ops/affine.ts";
import { cosine } from "../ops/cosine.ts";
import { type OptionSchema, type OptionsOf, positiveNumber } from "../option-schema.ts";

const LARGEST_FLOAT = 3.4e38;

const TIME_ENCODER_OPTIONS = { ...LAYER_OPTIONS, unit: positiveNumber() };

/**
 * The time encoding of Xu et al. (2020), with learned frequencies and phases:
 *
 *     Φ(age) = cos(ω log(1 + age / unit) + φ)
 *
 * The logarithm is ours. It lets seconds and years share one set of frequencies, and keeps their gradients bounded.
 * `unit` is about the shortest span that matters.
 *
 * @example
 * const encoded = new TimeEncoder(16, { unit: 60 }).forward([0, 60, 3600]); // [numEdges, 16]
 */
export class TimeEncoder extends Layer {
  /** @internal */
  static override readonly optionSchema: OptionSchema = TIME_ENCODER_OPTIONS;
  readonly size: number;
  readonly #unit: number;
  readonly #frequencies: Variable<Rank.R2>;
  readonly #phases: Variable<Rank.R1>;

  constructor(size: number, options: OptionsOf<typeof TIME_ENCODER_OPTIONS> = {}) {
    super(options);
    this.size = wholeNumber("size", size, 1, 2 ** 16);
    this.#unit = options.unit ?? 1;
    const falling = Array.from({ length: size }, (_, i) => 2 * 0.05 ** (i / size));
    this.#frequencies = this.weight("frequencies", [1, size], falling);
    this.#phases = this.weight("phases", [size], Math.PI);
  }

  forward(ages: ArrayLike<number>): Tensor2D {
    this.checkAlive();
    const count = ages.length;
    const unit = this.#unit;
    return tf.tidy(() => {
      const logs = device().tensor([count, 1], "float32", (out) => {
        for (let i = 0; i < count; i++) out[i] = Math.min(ages[i] / unit, LARGEST_FLOAT);
        device().run("log1pPositive", count, out, out);
      });
      return cosine(affine(logs as Tensor2D, this.#frequencies, this.#phases));
    });
  }
}
