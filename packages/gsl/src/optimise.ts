import type { PlanStep } from "./plan.ts";

/**
 * Drops the steps that no alias needs. The other two savings need no pass: a step fetches attributes only if it is
 * returned, and only those selected; and an aggregated hop is reduced straight from the store.
 */
export function withoutUnusedSteps(steps: readonly PlanStep[]): PlanStep[] {
  const isNeeded = steps.map((step) => step.alias !== undefined);
  for (let position = steps.length - 1; position > 0; position--) {
    const step = steps[position];
    if (isNeeded[position] && "input" in step) isNeeded[step.input] = true;
  }
  const kept = steps.filter((_, position) => isNeeded[position]);
  return kept.map((step) => ("input" in step ? { ...step, input: kept.indexOf(steps[step.input]) } : step));
}
