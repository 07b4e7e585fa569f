import { type ResolvedQuestion, resolveQuestion, show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";
import type { CompiledQuestion } from "./compiled-question.ts";
import { danglingNotes, unlistedWarnings } from "./entities.ts";
import type { ForecastExampleOptions, ForecastExamples, SplitRequest } from "./forecast-examples.ts";
import { givenExamples } from "./given-examples.ts";
import { joinNotes, unknownValueWarnings } from "./question-notes.ts";
import { rowExamples } from "./row-examples.ts";
import type { TableCache } from "./table-cache.ts";
import { windowExamples } from "./window-examples.ts";

function splitRequest({ moments }: TableCache, options: ForecastExampleOptions): SplitRequest {
  const [validationFrom, testFrom] = [options.validationFrom, options.testFrom].map((given) =>
    given === undefined ? undefined : moments.timeOf(given),
  );
  if (validationFrom !== undefined && testFrom !== undefined && validationFrom > testFrom)
    throw invalidArgument(
      `Validation comes before the test, but it is to begin at ${moments.text(validationFrom)}, and the test at ${moments.text(testFrom)}. Swap them.`,
    );
  return { validationFrom, testFrom, mayLackHeldOut: options.mayLackHeldOut };
}

function splitWarnings({ question, train, validation, test }: ForecastExamples): string[] {
  const [{ target }] = train;
  const isConstant = question.kind !== "ranking" && train.every((example) => example.target === target);
  return [
    ...(isConstant ? [`Every training example has the target ${show(target)}, so there is nothing to learn.`] : []),
    ...(validation.length === 0 ? ["There are no validation examples, so nothing tells training when to stop."] : []),
    ...(test.length === 0 ? ["There are no test examples, so the model gets no score."] : []),
  ];
}

function askedExamples(cache: TableCache, compiled: CompiledQuestion, request: SplitRequest): ForecastExamples {
  const { plan, entity, where } = compiled.resolved;
  const made = (plan.horizon === undefined ? rowExamples : windowExamples)(compiled, request, cache.moments);
  const warnings = where || plan.ranking ? [] : unlistedWarnings(cache, entity);
  return {
    ...made,
    notes: [...danglingNotes(entity, compiled.starts), ...made.notes],
    warnings: [...made.warnings, ...warnings],
  };
}

/** The examples that a question makes, or that a file gives. */
export async function makeExamples(
  cache: TableCache,
  options: ForecastExampleOptions,
  compile: (resolved: ResolvedQuestion) => Promise<CompiledQuestion>,
): Promise<ForecastExamples> {
  const { predict, examples: path } = options;
  if (predict === undefined && path === undefined)
    throw invalidArgument(
      'Give a question as "predict", such as PREDICT COUNT(orders.*, 0, 30, days) FOR EACH customers.id, or a table of "examples".',
    );
  const resolved = predict === undefined ? undefined : resolveQuestion(predict, cache);
  const request = splitRequest(cache, options);
  cache.checkOneTimeScale();
  const compiled = resolved && (await compile(resolved));
  const valueWarnings = resolved ? await unknownValueWarnings(cache, resolved) : [];
  try {
    const made =
      path === undefined
        ? askedExamples(cache, compiled as CompiledQuestion, request)
        : await givenExamples(cache, path, compiled, request);
    const notes = [...(resolved ? joinNotes(resolved) : []), ...made.notes];
    return { ...made, notes, warnings: [...valueWarnings, ...made.warnings, ...splitWarnings(made)] };
  } catch (error) {
    // A misspelled value is the likeliest reason for having no examples.
    if (error instanceof Error && valueWarnings.length > 0) error.message += ` ${valueWarnings[0]}`;
    throw error;
  }
}
