import { Worker } from "node:worker_threads";
import { builtFile } from "@hopgraph/engine/internal";
import { HopgraphError } from "@hopgraph/gsl";
import type { HeartbeatData, HeartbeatReport } from "./heartbeat-thread.ts";
import type { MemberRecord, Membership, SerializedError } from "./membership.ts";

/** A farewell only spares the others their time-out, so it is not worth a long wait for Redis. */
const FAREWELL_MS = 3000;

/** Keeps a process's card on the roll from a thread of its own, and reports the roll at every beat. */
export class Heartbeat {
  readonly #thread: Worker;
  readonly #ended: Promise<unknown>;
  #card: MemberRecord;

  constructor(workerData: HeartbeatData, onBeat: (members: Membership) => void, onFailure: (error: Error) => void) {
    this.#card = workerData.card;
    this.#thread = new Worker(builtFile("heartbeat-thread.js"), { workerData, execArgv: [] });
    this.#ended = new Promise((resolve) => this.#thread.once("exit", resolve));
    this.#thread.on("message", (report: HeartbeatReport) => {
      if ("roll" in report) onBeat(report.roll);
      else onFailure(new HopgraphError(report.failure.code, report.failure.message));
    });
    this.#thread.on("error", ({ message }) =>
      onFailure(new HopgraphError("WORKER_FAILED", `The thread that shows this rank to be alive failed: ${message}`)),
    );
  }

  publish(changes: Partial<MemberRecord>): void {
    this.#card = { ...this.#card, ...changes };
    this.#thread.postMessage(this.#card);
  }

  async stop(farewell: SerializedError, peers: readonly string[]): Promise<void> {
    this.publish({ farewell, peers });
    const timer = setTimeout(() => this.#thread.terminate(), FAREWELL_MS);
    await this.#ended;
    clearTimeout(timer);
  }
}
