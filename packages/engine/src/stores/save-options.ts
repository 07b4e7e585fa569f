import type { Order } from "../reorder/ordering.ts";

/**
 * How a graph is stored.
 *
 * @example
 * await g.save("graphs/shop", { replace: true });
 */
export interface SaveOptions {
  /** Whether a graph that is already stored there gives way. Default false. */
  readonly replace?: boolean;
  /** The order of its vertices, which decides how many blocks a neighbourhood takes to read. Default `given`. */
  readonly order?: Order;
  /** For a database: the milliseconds for which it may be silent or away. Default: the URL's `timeout`, or 30,000. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}
