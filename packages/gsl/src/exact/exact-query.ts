import { refuse } from "../arguments.ts";
import { deepFreeze } from "../deep-freeze.ts";
import { defineDisplay } from "../display/card.ts";
import { counted } from "../display/counted.ts";
import { show } from "../errors.ts";
import type { Schema } from "../schema.ts";
import type { ExactPlan } from "./exact-plan.ts";

/** What an exact query asks, in a phrase. */
export function questionText({ question, limit, counts }: ExactPlan): string {
  const asked =
    question.kind === "pattern"
      ? `a pattern of ${question.variables.map(({ type }) => type).join(", ")}`
      : `${question.kind} from ${question.roots.type}`;
  const routes = question.kind === "pattern" ? question.links.map(({ route }) => route) : question.routes;
  const edges = [...new Set(routes.map(({ edge }) => edge))];
  return [
    edges.length > 0 ? `${asked} over ${edges.join(", ")}` : asked,
    ...(limit === undefined ? [] : [`at most ${counted(limit, "row")}`]),
    ...(counts ? ["counted"] : []),
  ].join("; ");
}

/**
 * A question whose answer is rows, checked against one graph's schema. `Graph.query` runs it.
 *
 * @example
 * const rows = await g.query(g.V("user", { ids: [7] }).bfs("follows", 2).limit(100)).rows();
 */
export class ExactQuery {
  readonly plan: ExactPlan;

  /** @internal */
  constructor(
    plan: ExactPlan,
    readonly schema: Schema,
  ) {
    this.plan = deepFreeze(plan);
  }

  /** Stops after this many rows. */
  limit(rows: number): ExactQuery {
    if (this.plan.counts) refuse("count() ends a query. Put limit() before it.");
    if (!Number.isSafeInteger(rows) || rows < 0) refuse(`limit() takes a whole number, got ${show(rows)}.`);
    return new ExactQuery({ ...this.plan, limit: Math.min(rows, this.plan.limit ?? rows) }, this.schema);
  }

  /** Gives one row, `{ count }`, in place of the rows. */
  count(): ExactQuery {
    if (this.plan.counts) refuse("count() is given twice. Remove one.");
    return new ExactQuery({ ...this.plan, counts: true }, this.schema);
  }

  static {
    defineDisplay(ExactQuery.prototype, ({ plan }) => ({
      title: `ExactQuery: ${questionText(plan)}`,
      parts: ["Run it with g.query()."],
    }));
  }
}
