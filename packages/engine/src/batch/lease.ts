import { HopgraphError } from "@hopgraph/gsl";

/** The right to read a batch's buffers, which the batch and all its views share. */
export class Lease {
  #giveBack?: () => void;

  constructor(giveBack: () => void) {
    this.#giveBack = giveBack;
  }

  /** Returns `value` if the batch is still held. */
  read<T>(value: T): T {
    if (this.#giveBack) return value;
    throw new HopgraphError(
      "BATCH_RELEASED",
      "This batch was released, and its memory may now hold another. Read it before release(), or keep a clone().",
    );
  }

  end(): void {
    this.#giveBack?.();
    this.#giveBack = undefined;
  }
}
