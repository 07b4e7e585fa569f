import { refuse } from "./arguments.ts";
import { checkBatchSize } from "./batch-size.ts";
import type { Draft } from "./draft.ts";
import { show } from "./errors.ts";
import { type HopStep, type Plan, type Step, tablesOf } from "./plan.ts";
import { isDense, type Schema, tableSchema } from "./schema.ts";

/** Makes the checks that depend on several calls, which may come in any order, and freezes the plan. */
export function finish(draft: Draft): Plan {
  const steps = draft.steps.map((step, i) => finishStep(draft.schema, step, draft.adjusted[i]));
  if (steps.every((step) => step.alias === undefined)) {
    refuse('The query returns nothing, since only aliased steps are returned. Add alias("name") to a step.');
  }
  const plan = deepFreeze({ steps }) as unknown as Plan;
  checkBatchSize(plan, draft.schema);
  return plan;
}

function finishStep(schema: Schema, step: Step, calls: readonly string[]): Step {
  for (const call of ["select", "aggregate"]) {
    if (calls.includes(call) && step.alias === undefined) {
      refuse(`${call}() shapes what a step returns, but this step is not returned. Give it an alias("name").`);
    }
  }
  return step.kind === "hop" ? withReducedAttrs(schema, withFanout(step, calls)) : step;
}

function withFanout(step: HopStep, calls: readonly string[]): HopStep {
  const hop = `The hop over ${show(step.route.edge)}`;
  if (!calls.includes("sample") && step.strategy !== "full") {
    refuse(`${hop} has no fan-out. Add sample(k), or sample("all") for every neighbour.`);
  }
  if (step.fanout === 0 && step.strategy !== "full") {
    refuse(`${hop} has a fan-out of 0. Give 1 or more, or "all" for every neighbour.`);
  }
  if (step.fanout !== 0 && step.fanout !== "all") return step;
  if (calls.includes("by") && step.strategy === "random") {
    refuse(`${hop} draws with replacement, so it needs a number as its fan-out. For every neighbour, use by("full").`);
  }
  return { ...step, fanout: "all", strategy: "full" };
}

function withReducedAttrs(schema: Schema, step: HopStep): HopStep {
  if (step.aggregate === undefined) return step;
  const [table] = tablesOf(step);
  const { attrs } = tableSchema(schema, table);
  const select = step.select ?? Object.keys(attrs).filter((name) => isDense(attrs[name]));
  const rule = "aggregate() reduces int, float and vector attributes";
  if (select.length === 0) refuse(`${rule}, and this step returns none of ${show(table.type)}.`);
  for (const name of select) if (!isDense(attrs[name])) refuse(`${rule}, but ${show(name)} is ${attrs[name].type}.`);
  return { ...step, select };
}

export function deepFreeze<T>(value: T): T {
  if (typeof value === "object" && value !== null && !Object.isFrozen(value)) {
    for (const inner of Object.values(value)) deepFreeze(inner);
    Object.freeze(value);
  }
  return value;
}
