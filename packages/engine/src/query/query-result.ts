import { defineDisplay, type ExactPlan, type ExactQuestion, questionText, withCommas } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import { arrowTable, numberData } from "../batch/arrow-data.ts";
import { checkKeys, checkOption, wholeNumber } from "../checks/check-options.ts";
import { limitExceeded } from "../checks/errors.ts";
import type { GraphRuntime } from "../runtime/runtime.ts";
import { QueryBudget } from "./budget.ts";
import { type CandidatePlan, explainChoice, type QueryContext, type QueryResultChunk } from "./candidate-plan.ts";
import { jsonRows, noteIdTypes, type QueryRow } from "./json-rows.ts";
import { patternPlans } from "./pattern-plans.ts";
import { reachPlans } from "./reach-plans.ts";
import { bfsPlans, diffusionPlans } from "./search-plans.ts";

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

const MAX_STREAMED_ROWS = 2e7;
const MAX_COLLECTED_ROWS = 1e6;
const DEFAULT_MAX_EDGES = 1e9;

type QueryPlanner<K> = (query: Extract<ExactQuestion, { kind: K }>, context: QueryContext) => Promise<CandidatePlan[]>;

const PLANNERS: { readonly [K in ExactQuestion["kind"]]: QueryPlanner<K> } = {
  pattern: patternPlans,
  bfs: bfsPlans,
  reach: reachPlans,
  ppr: diffusionPlans,
  cluster: diffusionPlans,
};

/**
 * The rows of an exact query, in no promised order. Each use runs it anew, on the calling thread, and reads the version of
 * the graph at which it began.
 *
 * @example
 * for await (const table of g.query(g.V("user").alias("a").outV("buy").alias("b").paths())) console.log(table.numRows);
 */
export class QueryResult implements AsyncIterable<Table> {
  readonly #runtime: GraphRuntime;
  readonly #plan: ExactPlan;
  readonly #options: QueryOptions;

  /** @internal */
  constructor(runtime: GraphRuntime, plan: ExactPlan, options: QueryOptions) {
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
    return this.#tables(this.#options.maxRows ?? MAX_STREAMED_ROWS);
  }

  /** All the rows, as JSON data. */
  async rows(): Promise<QueryRow[]> {
    const parts: QueryRow[][] = [];
    for await (const part of this.#tables(this.#options.maxRows ?? MAX_COLLECTED_ROWS)) parts.push(jsonRows(part));
    return parts.flat();
  }

  /** The candidate plans with their estimated costs, and the steps of the one chosen. `analyze` also runs it. */
  async explain(options: { readonly analyze?: boolean } = {}): Promise<string> {
    checkKeys(options, ["analyze"]);
    const started = performance.now();
    const { plans, chosen, actual, chunks } = await this.#start(false);
    if (!options.analyze) return explainChoice(plans, chosen);
    let rows = 0;
    for await (const { count } of chunks) {
      rows += count;
      this.#checkRows(rows, this.#options.maxRows ?? Number.POSITIVE_INFINITY);
    }
    return explainChoice(plans, chosen, { actual, ms: performance.now() - started });
  }

  async #start(onlyBest: boolean): Promise<{
    plans: CandidatePlan[];
    chosen: CandidatePlan;
    actual: number[];
    chunks: AsyncGenerator<QueryResultChunk>;
  }> {
    const { question, limit = Number.POSITIVE_INFINITY, counts = false } = this.#plan;
    const { signal, timeout = Number.POSITIVE_INFINITY, maxEdges = DEFAULT_MAX_EDGES, plan } = this.#options;
    signal?.throwIfAborted();
    const budget = new QueryBudget({ signal, timeout, maxEdges }, () => this.#runtime.checkOpen());
    const context = { store: this.#runtime.store, budget, limit, counts, onlyBest: onlyBest && plan === undefined };
    const plans = await PLANNERS[question.kind](question as never, context);
    const chosen =
      plan === undefined
        ? plans.reduce((best, other) => (other.cost < best.cost ? other : best))
        : plans[wholeNumber("plan", plan, 0, plans.length - 1)];
    const actual = chosen.steps.map(() => 0);
    return { plans, chosen, actual, chunks: limitRows(limit, chosen.run(actual), budget) };
  }

  async *#tables(maxRows: number): AsyncGenerator<Table> {
    const { chunks } = await this.#start(true);
    const { schema } = this.#runtime.store;
    const { question, counts } = this.#plan;
    let rows = 0;
    for await (const { count, columns } of chunks) {
      rows += count;
      if (counts || (count === 0 && rows > 0)) continue;
      this.#checkRows(rows, maxRows);
      yield noteIdTypes(arrowTable(count, await columns(count)), question, schema);
    }
    if (counts) yield arrowTable(1, [["count", numberData(BigInt64Array.of(BigInt(rows)))]]);
  }

  #checkRows(rows: number, maxRows: number): void {
    if (rows <= maxRows || this.#plan.counts || this.#plan.limit !== undefined) return;
    const problem = `The query has more than ${withCommas(maxRows)} rows, as one that passes through hubs may.`;
    throw limitExceeded(`${problem} Narrow it, add limit(n) or count(), or raise "maxRows".`);
  }

  static {
    defineDisplay(QueryResult.prototype, (result) => ({
      title: `QueryResult: ${questionText(result.#plan)}`,
      parts: ["Nothing is read until you await rows() or iterate it."],
    }));
  }
}

async function* limitRows(
  limit: number,
  chunks: AsyncGenerator<QueryResultChunk>,
  budget: QueryBudget,
): AsyncGenerator<QueryResultChunk> {
  let left = limit;
  for await (const { count, columns } of chunks) {
    yield { count: Math.min(count, left), columns };
    left -= count;
    if (left <= 0) return;
    await budget.spend(0);
  }
}
