import type { ExactPlan } from "../exact/exact-plan.ts";
import { summarisePlan } from "../explain.ts";
import type { Plan, Step } from "../plan.ts";
import type { Schema } from "../schema.ts";
import { printStep } from "../text/print.ts";
import type { Card, CardTable } from "./card.ts";
import { counted } from "./counted.ts";

export function queryCard(plan: Plan, schema: Schema): Card {
  const { steps, total } = summarisePlan(plan, schema);
  const rows = steps.map(({ input, calls, holds, size }, i) => [String(i), String(input ?? ""), calls, holds, size]);
  return {
    title: `Query of ${counted(steps.length, "step")}`,
    parts: [{ head: ["step", "from", "calls", "holds", "at most"], rows }, total],
  };
}

const stepTable = (steps: readonly Step[]): CardTable => ({
  head: ["step", "from", "calls"],
  rows: steps.map((step, i) => [String(i), "input" in step ? String(step.input) : "", printStep(step).slice(1)]),
});

export const planCard = ({ steps }: Plan): Card => ({
  title: `Plan of ${counted(steps.length, "step")}`,
  parts: [stepTable(steps)],
});

export const chainCard = (steps: readonly Step[]): Card => ({
  title: `Traversal of ${counted(steps.length, "step")}`,
  parts: [stepTable(steps), "End it with values() to sample, or with paths() for exact rows."],
});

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
