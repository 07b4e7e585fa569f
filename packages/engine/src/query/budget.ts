import { setImmediate } from "node:timers/promises";
import { HopgraphError, withCommas } from "@hopgraph/gsl";
import { limitExceeded } from "../checks/errors.ts";

/** How long a query holds the thread. */
const SLICE_MS = 5;

export interface QueryLimits {
  readonly maxEdges: number;
  readonly timeout: number;
  readonly signal?: AbortSignal;
}

/** Enforces the limits of one run of a query. It also yields to the event loop, so that an abort can arrive. */
export class QueryBudget {
  #edges = 0;
  readonly #started = performance.now();
  #lastYield = this.#started;

  constructor(
    private readonly limits: QueryLimits,
    private readonly checkOpen: () => void,
  ) {}

  get edgesLeft(): number {
    return this.limits.maxEdges - this.#edges;
  }

  async spend(edges: number): Promise<void> {
    const { maxEdges, timeout, signal } = this.limits;
    if (performance.now() - this.#lastYield > SLICE_MS) {
      await setImmediate();
      this.#lastYield = performance.now();
    }
    signal?.throwIfAborted();
    this.checkOpen();
    if (performance.now() - this.#started > timeout)
      throw new HopgraphError("TIMED_OUT", `The query took more than ${timeout} ms. Narrow it, or raise "timeout".`);
    this.#edges += edges;
    if (this.#edges <= maxEdges) return;
    const problem = `The query would read more than ${withCommas(maxEdges)} edges, as one that passes through hubs may.`;
    throw limitExceeded(`${problem} Narrow it, add limit(n), or raise "maxEdges".`);
  }
}
