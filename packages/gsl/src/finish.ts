import { refuse } from "./arguments.ts";
import { checkBatchSize } from "./batch-size.ts";
import { deepFreeze } from "./deep-freeze.ts";
import { defineDisplay } from "./display/card.ts";
import type { PlanDraft } from "./draft.ts";
import { show } from "./errors.ts";
import { withoutUnusedSteps } from "./optimise.ts";
import type { HopStep, NegativeStep, Plan, PlanStep, SourceStep } from "./plan.ts";
import { isPprHop, isRagged, tablesOf } from "./plan.ts";
import { planCard } from "./query-cards.ts";
import { checkNegativePairs, checkReferences } from "./references.ts";
import { isDense, type Schema, tableSchema } from "./schema.ts";
import { checkWindowTimes } from "./steps/window.ts";
import { checkSupport } from "./stores.ts";
import { traitsOf } from "./strategies.ts";
import { checkTemporalStep } from "./time-checks.ts";

/** Makes the checks that depend on several calls, which may come in any order, and freezes the plan. */
export function finishPlan(draft: PlanDraft): Plan {
  const [given] = draft.steps as Plan["steps"];
  // Seeds that come with times are "as of" those times, so they must not see the future even without temporal().
  const source =
    given.kind === "V" && given.times && !given.temporal ? { ...given, temporal: { inclusive: false } } : given;
  const timed = { ...draft, steps: draft.steps.with(0, source) };
  const steps = timed.steps.map((_, position) => finishStep(timed, position, source.temporal !== undefined));
  if (steps.every((step) => step.alias === undefined)) {
    refuse('The query returns nothing, since only aliased steps are returned. Add alias("name") to a step.');
  }
  const plan = deepFreeze(defineDisplay({ steps: withoutUnusedSteps(steps) } as unknown as Plan, planCard));
  checkBatchSize(plan, draft.schema);
  return plan;
}

function finishStep({ schema, steps, adjusted }: PlanDraft, position: number, isTemporal: boolean): PlanStep {
  const step = steps[position];
  const calls = adjusted[position];
  for (const call of ["select", "aggregate"]) {
    if (calls.includes(call) && step.alias === undefined) {
      refuse(`${call}() shapes what a step returns, but this step is not returned. Give it an alias("name").`);
    }
  }
  checkSamplingHas(step);
  checkTemporalStep(schema, steps[0] as SourceStep, step);
  if (step.kind === "hop" || step.kind === "negative") checkReferences(steps, position);
  if (step.kind === "hop" && isPprHop(step)) checkPpr(schema, step, isTemporal);
  if (step.kind === "hop") return withReducedAttrs(schema, withFanout(step, calls));
  if (step.kind === "window") checkWindowTimes(schema, (steps[0] as SourceStep).temporal, step);
  if (step.kind === "negative") checkNegatives(step, calls);
  if (step.kind === "subgraph") checkNegativePairs(steps, position);
  // Seeds of different times cannot share a vertex, since each must see its own past of it.
  return step.kind === "subgraph" && isTemporal ? { ...step, disjoint: true } : step;
}

/** Refuses the uses of `has` that only an exact query allows. */
function checkSamplingHas(step: PlanStep): void {
  if (!("has" in step) || !step.has) return;
  if (step.kind === "endpoint")
    refuse(
      "In sampling, has() applies to a source, a hop or negatives. To test an edge's end, put it on the hop that draws the edges.",
    );
  if (step.kind === "V" && step.ids) refuse('V() takes "ids" or a way to choose its seeds, such as has(), not both.');
  if (step.has.some(({ degree }) => degree))
    refuse('Only an exact query can test degree(). Find the ids with one, and give them as "ids".');
}

function withFanout(step: HopStep, calls: readonly string[]): HopStep {
  const hop = `The hop over ${show(step.route.edge)}`;
  if (!calls.includes("sample") && step.strategy !== "full") {
    refuse(`${hop} has no fan-out. Add sample(k), or sample("all") for every neighbour.`);
  }
  if (step.fanout === 0 && step.strategy !== "full") {
    refuse(`${hop} has a fan-out of 0. Give 1 or more, or "all" for every neighbour.`);
  }
  if (isRagged(step) && step.pad !== "mask")
    refuse(`${hop} has rows of different lengths, so there is nothing to pad.`);
  if (step.fanout !== 0 && step.fanout !== "all") return step;
  const traits = typeof step.strategy === "string" && step.strategy !== "ppr" ? traitsOf(step.strategy) : undefined;
  if (traits?.choice === "ranked") return step;
  const takesEveryEdge = traits?.choice === "stored" || (traits?.choice === "uniform" && !traits.withReplacement);
  if (calls.includes("by") && !takesEveryEdge) {
    refuse(`${hop} needs a number as its fan-out to draw that way. For every neighbour, use by("full").`);
  }
  return { ...step, fanout: "all", strategy: "full" };
}

function checkPpr(schema: Schema, { yields, has }: HopStep, isTemporal: boolean): void {
  checkSupport(schema, "ppr");
  if (yields === "edges") refuse('by("ppr") takes vertices that no one edge need lead to. Use outV() or inV().');
  if (has || isTemporal) refuse(`by("ppr") ranks over the whole graph, and takes no ${has ? "has()" : "temporal()"}.`);
}

function checkNegatives({ type }: NegativeStep, calls: readonly string[]): void {
  if (!calls.includes("sample")) refuse(`The negatives of type ${show(type)} have no count. Add sample(k).`);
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
