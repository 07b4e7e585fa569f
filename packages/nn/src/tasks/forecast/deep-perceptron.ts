import type { Tensor2D } from "@tensorflow/tfjs-core";
import { Linear } from "../../conv/linear.ts";
import { Layer } from "../../layer.ts";
import type { FORECAST_DEFAULTS } from "./neighbourhood-network.ts";

/** Two hidden layers, with dropout before each and after the last. */
export class DeepPerceptron extends Layer {
  readonly #linears: readonly [Linear, Linear, Linear];

  constructor(
    inputSize: number,
    outputSize: number,
    private readonly options: typeof FORECAST_DEFAULTS & { readonly seed: number },
  ) {
    super({ seed: options.seed });
    const { hidden } = options;
    const linear = (name: string, from: number, to: number): Linear =>
      this.child(name, new Linear(from, to, { seed: this.nextSeed() }));
    this.#linears = [
      linear("first", inputSize, hidden),
      linear("second", hidden, hidden),
      linear("output", hidden, outputSize),
    ];
  }

  forward(x: Tensor2D): Tensor2D {
    const [first, second, output] = this.#linears;
    const { dropout, inputDropout } = this.options;
    const h = first.addTo(first.bias, this.dropout(x, inputDropout), this.reluDropout(dropout));
    return output.forward(second.addTo(second.bias, h, this.reluDropout(dropout)));
  }
}
