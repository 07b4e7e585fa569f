import { defineDisplay } from "./display/card.ts";
import type { AliasPositions } from "./graph-types.ts";
import type { Plan } from "./plan.ts";
import { queryCard } from "./query-cards.ts";
import type { Schema } from "./schema.ts";
import { printPlan } from "./text/print.ts";

/**
 * A finished chain, checked against one graph's schema. `A` says what each alias holds.
 *
 * @example
 * const query = g.V("user").batch(512).alias("u").values();
 * for await (const batch of g.dataset(query)) console.log(batch.get("u").ids);
 */
export class Query<A extends AliasPositions = AliasPositions> {
  /** Carries `A` for the compiler; never set. */
  declare readonly aliases?: A;

  constructor(
    readonly plan: Plan,
    readonly schema: Schema,
  ) {}

  /** GSL text that parses back to the same plan. */
  toString(): string {
    return printPlan(this.plan);
  }

  static {
    defineDisplay(Query.prototype, ({ plan, schema }) => queryCard(plan, schema));
  }
}
