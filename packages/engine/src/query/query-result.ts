import { type ExactPlan, printsAs, type Question, questionText } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import { numbers, table } from "../batch/arrow-data.ts";
import { checkKeys, checkOption, wholeNumber } from "../checks/check-options.ts";
import { limitExceeded } from "../checks/errors.ts";
import type { Runtime } from "../runtime/runtime.ts";
import { bfsStrategies, diffusionStrategies } from "./around-roots.ts";
import { Budget } from "./budget.ts";
import { explainChoice } from "./explain.ts";
import { jsonRows, noteIdTypes, type Row } from "./json-rows.ts";
import { patternStrategies } from "./pattern.ts";
import { reachStrategies } from "./reach.ts";
import type { Piece, QueryContext, Strategy } from "./strategy.ts";

/**
 * How an exact query is run. A query that passes a bound rejects; it never ends short in silence.
 *
 * @example
 * g.query(g.V("user").count(), { timeout: 500, signal: request.signal });
 */
export interface QueryOptions {
  /** Aborting it makes the query reject with its reason. */
  readonly signal?: AbortSignal;
  /** Milliseconds from the start of a run, the consumer's time included. Default: none. */
  readonly timeout?: number;
  /** The most rows of a query without a `limit`. Default: 20 million, or a million for `rows()`. */
  readonly maxRows?: number;
  /** The most edges that it may read. Default: a billion. */
  readonly maxEdges?: number;
  /** The number of a candidate that `explain` shows, to run in place of the cheapest. */
  readonly plan?: number;
}

const STREAMED_ROWS = 2e7;
const COLLECTED_ROWS = 1e6;
const EDGES = 1e9;

type Planner<K> = (question: Extract<Question, { kind: K }>, context: QueryContext) => Promise<Strategy[]>;

const PLANNERS: { readonly [K in Question["kind"]]: Planner<K> } = {
  pattern: patternStrategies,
  bfs: bfsStrategies,
  reach: reachStrategies,
  ppr: diffusionStrategies,
  cluster: diffusionStrategies,
};

/**
 * The rows of an exact query, in no promised order. Each use runs it anew, on the calling thread, and reads the version of
 * the graph at which it began.
 *
 * @example
 * for await (const table of g.query(g.V("user").alias("a").outV("buy").alias("b").paths())) console.log(table.numRows);
 */
export class QueryResult implements AsyncIterable<Table> {
  readonly #runtime: Runtime;
  readonly #plan: ExactPlan;
  readonly #options: QueryOptions;

  /** @internal */
  constructor(runtime: Runtime, plan: ExactPlan, options: QueryOptions) {
    checkKeys(options, ["signal", "timeout", "maxRows", "maxEdges", "plan"]);
    checkOption("signal", options.signal, "an AbortSignal", options.signal instanceof AbortSignal);
    for (const name of ["timeout", "maxRows", "maxEdges"] as const) {
      const value = options[name];
      checkOption(name, value, "a number above 0", typeof value === "number" && value > 0);
    }
    this.#runtime = runtime;
    this.#plan = plan;
    this.#options = { ...options };
  }

  /** Arrow tables with the same columns, each made when it is asked for. There is at least one, though it may be empty. */
  [Symbol.asyncIterator](): AsyncGenerator<Table> {
    return this.#tables(this.#options.maxRows ?? STREAMED_ROWS);
  }

  /** All the rows, as JSON data. */
  async rows(): Promise<Row[]> {
    const parts: Row[][] = [];
    for await (const part of this.#tables(this.#options.maxRows ?? COLLECTED_ROWS)) parts.push(jsonRows(part));
    return parts.flat();
  }

  /** The candidate plans with their estimated costs, and the steps of the one chosen. `analyze` also runs it. */
  async explain(options: { readonly analyze?: boolean } = {}): Promise<string> {
    checkKeys(options, ["analyze"]);
    const started = performance.now();
    const { strategies, chosen, actual, pieces } = await this.#start(false);
    if (!options.analyze) return explainChoice(strategies, chosen);
    let rows = 0;
    for await (const { count } of pieces) {
      rows += count;
      this.#checkRows(rows, this.#options.maxRows ?? Number.POSITIVE_INFINITY);
    }
    return explainChoice(strategies, chosen, { actual, ms: performance.now() - started });
  }

  async #start(onlyBest: boolean) {
    const { question, limit = Number.POSITIVE_INFINITY, counts = false } = this.#plan;
    const { signal, timeout = Number.POSITIVE_INFINITY, maxEdges = EDGES, plan } = this.#options;
    signal?.throwIfAborted();
    const budget = new Budget({ signal, timeout, maxEdges }, () => this.#runtime.checkOpen());
    const context = { store: this.#runtime.store, budget, limit, counts, onlyBest: onlyBest && plan === undefined };
    const strategies = await PLANNERS[question.kind](question as never, context);
    const chosen =
      plan === undefined
        ? strategies.reduce((best, other) => (other.cost < best.cost ? other : best))
        : strategies[wholeNumber("plan", plan, 0, strategies.length - 1)];
    const actual = chosen.steps.map(() => 0);
    return { strategies, chosen, actual, pieces: upTo(limit, chosen.run(actual), budget) };
  }

  async *#tables(maxRows: number): AsyncGenerator<Table> {
    const { pieces } = await this.#start(true);
    const { schema } = this.#runtime.store;
    const { question, counts } = this.#plan;
    let rows = 0;
    for await (const { count, columns } of pieces) {
      rows += count;
      if (counts || (count === 0 && rows > 0)) continue;
      this.#checkRows(rows, maxRows);
      yield noteIdTypes(table(count, await columns(count)), question, schema);
    }
    if (counts) yield table(1, [["count", numbers(BigInt64Array.of(BigInt(rows)))]]);
  }

  #checkRows(rows: number, maxRows: number): void {
    if (rows <= maxRows || this.#plan.counts || this.#plan.limit !== undefined) return;
    throw limitExceeded(
      `The query has more than ${maxRows.toLocaleString("en-US")} rows, as one that passes through hubs may. Narrow it, add limit(n) or count(), or raise "maxRows".`,
    );
  }

  static {
    printsAs(QueryResult.prototype, (result) => ({
      title: `QueryResult: ${questionText(result.#plan)}`,
      parts: ["Nothing is read until you await rows() or iterate it."],
    }));
  }
}

async function* upTo(limit: number, pieces: AsyncGenerator<Piece>, budget: Budget): AsyncGenerator<Piece> {
  let left = limit;
  for await (const { count, columns } of pieces) {
    yield { count: Math.min(count, left), columns };
    left -= count;
    if (left <= 0) return;
    await budget.spend(0);
  }
}
