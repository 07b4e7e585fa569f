import type { TrainingState } from "../incremental/training-state.ts";
import { widenOutputs } from "../incremental/widen.ts";
import type { Layer } from "../layer.ts";
import type { StateDict } from "../state.ts";
import type { LabelHead } from "./heads/head.ts";

/** A network and the head that reads its outputs. When either needs another shape, the network is replaced. */
export class HeadedNetwork<Network extends Layer> {
  network: Network;
  #head: LabelHead;
  #decisions?: object;
  #unusedRevision?: number;

  constructor(
    head: LabelHead,
    private readonly makeNetwork: (outputSize: number) => Network,
    private readonly trainingState: TrainingState,
  ) {
    this.#head = head;
    this.network = makeNetwork(this.#head.size);
    this.#unusedRevision = this.network.revision;
  }

  /** With what the last run decided. */
  get head(): LabelHead {
    const { decisions } = this.trainingState.learned;
    if (decisions !== this.#decisions) this.#head = this.#head.withDecisions(decisions);
    this.#decisions = decisions;
    return this.#head;
  }

  /** Takes another head of the same size, and keeps the network. */
  setHead(head: LabelHead): void {
    this.#head = head;
    this.#decisions = undefined;
  }

  /** Whether it has been neither trained nor restored. */
  get isUnused(): boolean {
    return this.network.revision === this.#unusedRevision;
  }

  /** Starts again with new weights. */
  reset(head: LabelHead): void {
    this.#replace(head, () => undefined);
    this.#unusedRevision = this.network.revision;
  }

  /** Gives the network the outputs that a wider head adds. */
  async widenTo(head: LabelHead): Promise<void> {
    if (head === this.head) return;
    this.trainingState.checkIdle();
    const moments = await this.trainingState.moments();
    const sizes = [this.head.size, head.size] as const;
    this.#replace(head, (wide) => this.trainingState.keepMoments(widenOutputs(this.network, wide, sizes, moments)));
  }

  restore(head: LabelHead, weights: StateDict): void {
    this.#replace(head, (network) => network.restore(weights));
  }

  #replace(head: LabelHead, fill: (network: Network) => void): void {
    const made = this.makeNetwork(head.size);
    try {
      fill(made);
    } catch (error) {
      made.dispose();
      throw error;
    }
    this.network.dispose();
    this.network = made;
    this.setHead(head);
    this.#unusedRevision = undefined;
  }
}
