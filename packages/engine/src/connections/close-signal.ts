import { setMaxListeners } from "node:events";
import { unlessAborted } from "../async/unless-aborted.ts";
import { graphClosedError } from "./graph-closed.ts";

/** Rejects a connection's pending calls when it closes. Each client library can leave a call unsettled otherwise. */
export class CloseSignal {
  readonly #controller = new AbortController();

  constructor() {
    setMaxListeners(0, this.#controller.signal);
  }

  close(): void {
    this.#controller.abort(graphClosedError());
  }

  check(): void {
    this.#controller.signal.throwIfAborted();
  }

  unlessClosed<T>(work: Promise<T>): Promise<T> {
    return unlessAborted(work, this.#controller.signal);
  }
}
