import { counted, deepFreeze, type QuestionPlan, show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { readFlag } from "../ingest/fields/label-flags.ts";
import type { CompiledQuestion } from "./compiled-question.ts";
import { casesAt } from "./entities.ts";
import type { ForecastCase, ForecastExample, ForecastExamples, SplitRequest } from "./forecast-examples.ts";
import type { MomentFormat } from "./moment-format.ts";
import { splitByTime } from "./time-splits.ts";

/** The cases whose targets are known. A plain column that holds only 0 and 1, or true and false, is a condition. */
export function withTargets<Case extends ForecastCase>(
  { resolved: { plan }, target }: CompiledQuestion,
  cases: readonly Case[],
): { question: QuestionPlan; examples: (Case & ForecastExample)[] } {
  const examples: (Case & { target: ForecastExample["target"] })[] = [];
  for (const own of cases) {
    const value = target(own.row, own.time, Number.POSITIVE_INFINITY);
    if (value !== undefined) examples.push({ ...own, target: value });
  }
  if (plan.ownColumns.length === 0 || plan.kind === "condition") return { question: plan, examples };
  const isCondition = examples.every((example) => readFlag(String(example.target)) !== undefined);
  for (const example of isCondition || plan.kind === "class" ? examples : [])
    example.target = isCondition ? readFlag(String(example.target)) === true : String(example.target);
  return { question: isCondition ? deepFreeze({ ...plan, kind: "condition" }) : plan, examples };
}

/** An example for each row whose own column is known, at its own time. */
export function rowExamples(compiled: CompiledQuestion, request: SplitRequest, format: MomentFormat): ForecastExamples {
  const { resolved, starts, where } = compiled;
  const cases = casesAt(resolved.plan, starts, where, Number.NEGATIVE_INFINITY);
  const { question, examples } = withTargets(compiled, cases);
  if (examples.length === 0) {
    const cause = cases.length > 0 ? `has a value for ${question.targetName}` : where ? "passes WHERE" : "has a time";
    throw invalidData(`There are no training examples: no row of ${show(resolved.entity.name)} ${cause}.`);
  }
  const unknown = cases.length - examples.length;
  const notes = unknown > 0 ? [`Left out for an unknown target: ${counted(unknown, "row")}.`] : [];
  return { question, ...splitByTime(examples, request, format), notes, warnings: [] };
}
