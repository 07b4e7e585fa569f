import { Worker } from "node:worker_threads";
import { builtFile } from "@hopgraph/engine/internal";
import { HopgraphError } from "@hopgraph/gsl";
import type { PulseData, PulseReport } from "./pulse-thread.ts";
import type { Card, Complaint, Roll } from "./roll.ts";

/** A farewell only spares the others their time-out, so it is not worth a long wait for Redis. */
const FAREWELL_MS = 3000;

/** Keeps a process's card on the roll from a thread of its own, and reports the roll at every beat. */
export class Pulse {
  readonly #thread: Worker;
  readonly #ended: Promise<unknown>;
  #card: Card;

  constructor(workerData: PulseData, onRoll: (roll: Roll) => void, onFailure: (error: HopgraphError) => void) {
    this.#card = workerData.card;
    this.#thread = new Worker(builtFile("pulse-thread.js"), { workerData, execArgv: [] });
    this.#ended = new Promise((resolve) => this.#thread.once("exit", resolve));
    this.#thread.on("message", (report: PulseReport) => {
      if ("roll" in report) onRoll(report.roll);
      else onFailure(new HopgraphError(report.failure.code, report.failure.message));
    });
    this.#thread.on("error", ({ message }) =>
      onFailure(new HopgraphError("WORKER_FAILED", `The thread that shows this rank to be alive failed: ${message}`)),
    );
  }

  sign(changes: Partial<Card>): void {
    this.#card = { ...this.#card, ...changes };
    this.#thread.postMessage(this.#card);
  }

  async stop(farewell: Complaint, peers: readonly string[]): Promise<void> {
    this.sign({ farewell, peers });
    const timer = setTimeout(() => this.#thread.terminate(), FAREWELL_MS);
    await this.#ended;
    clearTimeout(timer);
  }
}
