import { HopgraphError } from "@hopgraph/gsl";

/** Guards a batch's buffers against reads after its release. The batch and all its views share one. */
export class BatchLease {
  #onRelease?: () => void;

  constructor(onRelease: () => void) {
    this.#onRelease = onRelease;
  }

  /** Returns `value` if the batch is still held. */
  read<T>(value: T): T {
    if (this.#onRelease) return value;
    throw new HopgraphError(
      "BATCH_RELEASED",
      "This batch was released, and its memory may now hold another. Read it before release(), or keep a clone().",
    );
  }

  end(): void {
    this.#onRelease?.();
    this.#onRelease = undefined;
  }
}
