import type { CardTable, DisplayCard } from "./display/card.ts";
import { counted } from "./display/counted.ts";
import { summarisePlan } from "./explain.ts";
import type { Plan, PlanStep } from "./plan.ts";
import type { Schema } from "./schema.ts";
import { printStep } from "./text/print.ts";

export function queryCard(plan: Plan, schema: Schema): DisplayCard {
  const { steps, total } = summarisePlan(plan, schema);
  const rows = steps.map(({ input, calls, holds, size }, i) => [String(i), String(input ?? ""), calls, holds, size]);
  return {
    title: `Query of ${counted(steps.length, "step")}`,
    parts: [{ head: ["step", "from", "calls", "holds", "at most"], rows }, total],
  };
}

const stepTable = (steps: readonly PlanStep[]): CardTable => ({
  head: ["step", "from", "calls"],
  rows: steps.map((step, i) => [String(i), "input" in step ? String(step.input) : "", printStep(step).slice(1)]),
});

export const planCard = ({ steps }: Plan): DisplayCard => ({
  title: `Plan of ${counted(steps.length, "step")}`,
  parts: [stepTable(steps)],
});

export const chainCard = (steps: readonly PlanStep[]): DisplayCard => ({
  title: `Traversal of ${counted(steps.length, "step")}`,
  parts: [stepTable(steps), "End it with values() to sample, or with paths() for exact rows."],
});
