import { Worker } from "node:worker_threads";
import { builtFile } from "@hopgraph/engine/internal";
import { HopgraphError } from "@hopgraph/gsl";
import type { HeartbeatData, HeartbeatReport } from "./heartbeat-thread.ts";
import type { Membership, RankRecord, SerializedError } from "./membership.ts";

/** Announcing an exit only saves the other ranks their time-out, so it is not worth a long wait for Redis. */
const FAREWELL_MS = 3000;

/** Publishes this process's member record from a thread of its own, and reports the membership at every beat. */
export class Heartbeat {
  readonly #thread: Worker;
  readonly #ended: Promise<unknown>;
  #record: RankRecord;

  constructor(workerData: HeartbeatData, onBeat: (members: Membership) => void, onFailure: (error: Error) => void) {
    this.#record = workerData.record;
    this.#thread = new Worker(builtFile("heartbeat-thread.js"), { workerData, execArgv: [] });
    this.#ended = new Promise((resolve) => this.#thread.once("exit", resolve));
    this.#thread.on("message", (report: HeartbeatReport) => {
      if ("membership" in report) onBeat(report.membership);
      else onFailure(new HopgraphError(report.failure.code, report.failure.message));
    });
    this.#thread.on("error", ({ message }) =>
      onFailure(new HopgraphError("WORKER_FAILED", `The thread that shows this rank to be alive failed: ${message}`)),
    );
  }

  publish(changes: Partial<RankRecord>): void {
    this.#record = { ...this.#record, ...changes };
    this.#thread.postMessage(this.#record);
  }

  async stop(farewell: SerializedError, peers: readonly string[]): Promise<void> {
    this.publish({ farewell, peers });
    const timer = setTimeout(() => this.#thread.terminate(), FAREWELL_MS);
    await this.#ended;
    clearTimeout(timer);
  }
}
