import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer, type LayerOptions } from "../layer.ts";
import { type Gate, type GruInputs, gru } from "../ops/gru.ts";
import { Linear } from "./linear.ts";

/**
 * A gated recurrent unit (Cho et al., 2014):
 *
 *     h' = z h + (1 - z) tanh(W [x, r h])        r, z = σ(W' [x, h])
 */
export class GruCell extends Layer {
  readonly #gates: Readonly<Record<"reset" | "keep" | "candidate", Linear>>;

  constructor(inputSize: number, size: number, options?: LayerOptions) {
    super(options);
    const gate = (name: string): Linear =>
      this.child(name, new Linear(inputSize + size, size, { seed: this.nextSeed() }));
    this.#gates = { reset: gate("reset"), keep: gate("keep"), candidate: gate("candidate") };
  }

  /** `x` is `data` and then `features`. */
  forward(inputs: GruInputs): Tensor2D {
    const { reset, keep, candidate } = this.#gates;
    const gate = ({ kernel, bias }: Linear): Gate => ({ kernel, bias: bias as Tensor1D });
    return tf.tidy(() => gru(inputs, [gate(reset), gate(keep), gate(candidate)]));
  }
}
