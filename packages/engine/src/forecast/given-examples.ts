import { counted, deepFreeze, type Id, idsOf, type QuestionPlan, show, withCommas } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { groupBy } from "../platform/group-by.ts";
import type { CompiledQuestion } from "./compiled-question.ts";
import { type ExamplesFile, readExamplesFile } from "./examples-file.ts";
import type { ForecastCase, ForecastExample, ForecastExamples, SplitName, SplitRequest } from "./forecast-examples.ts";
import { overlapWarnings, usualSpacing } from "./given-splits.ts";
import { withTargets } from "./row-examples.ts";
import type { TableCache } from "./table-cache.ts";
import type { TableRows } from "./table-rows.ts";
import { type Splits, splitByTime } from "./time-splits.ts";
import { targetSpan } from "./window-examples.ts";

/** `at` is its position in the file. */
type GivenCase = ForecastCase & { readonly at: number };
type GivenExample = GivenCase & ForecastExample;

interface Remarks {
  readonly notes: string[];
  readonly warnings: string[];
}

/** Without a question, a target that is named as a column of its timed entity, and given at that row's time, is that column. */
function ownColumnsOf({ columns, rows, times }: ExamplesFile, entities: TableRows, { warnings }: Remarks): string[] {
  const { entity, target } = columns;
  const same = entity.columns.find(({ name }) => name.toLowerCase() === target?.name.toLowerCase());
  if (!same) return [];
  if (entities.times && (!times || rows.every((row, at) => row < 0 || times[at] === entities.times?.[row])))
    return [same.name];
  warnings.push(`${show(entity.name)} has a column ${show(same.name)} too. If that gives the target away, hide it.`);
  return [];
}

/** The rows of the file that name an entity which exists at their time, in order of time. */
function casesIn(
  file: ExamplesFile,
  entities: TableRows,
  isOwnColumn: boolean,
  { notes, warnings }: Remarks,
): GivenCase[] {
  const { name, rows, splits } = file;
  const entity = show(file.columns.entity.name);
  const times = isOwnColumn ? undefined : file.times;
  if (!times && !entities.times)
    throw invalidData(
      `${name}: no column has the examples' times, and ${entity} has none of its own. Add one named "time".`,
    );
  if (!file.times) notes.push(`${name} has no times, so each example has that of its row of ${entity}.`);
  const known = [...rows.keys()].filter((at) => rows[at] >= 0);
  const unknown = `${name}: ${withCommas(rows.length - known.length)} of ${counted(rows.length, "row")} name an id that ${entity} lacks, such as ${show(file.unknownId)}`;
  if (known.length < rows.length / 2)
    throw invalidData(`${unknown}. Column ${show(file.columns.key.name)} must hold its ids.`);
  if (known.length < rows.length) warnings.push(`${unknown}, and are left out.`);
  const all = known.map((at) => ({
    at,
    row: rows[at],
    time: times?.[at] ?? (entities.times as Float64Array)[rows[at]],
  }));
  const existing = all.filter(
    ({ row, time }) => !Number.isNaN(time) && !(entities.times && entities.times[row] > time),
  );
  if (existing.length < all.length)
    warnings.push(
      `Left out for being earlier than their row of ${entity}: ${counted(all.length - existing.length, "example")}.`,
    );
  const cases = existing.filter(({ at }) => !splits || splits[at]);
  if (cases.length < existing.length)
    notes.push(`Left out for an empty split: ${counted(existing.length - cases.length, "example")}.`);
  return cases.sort((a, b) => a.time - b.time || a.row - b.row);
}

/** The rows of one entity, moment and split make one list. */
function mergedLists(
  examples: readonly GivenExample[],
  { splits }: ExamplesFile,
  areIntegers: boolean,
): GivenExample[] {
  return [...groupBy(examples, ({ row, time, at }) => `${row} ${time} ${splits?.[at]}`).values()].map((group) => {
    const values = group.flatMap(({ target }) => target as readonly Id[]);
    return { ...group[0], target: [...new Set(idsOf(areIntegers ? "int" : "text", values))] };
  });
}

/** A file without targets gets those of the question, for the windows that have ended. */
function answered(
  compiled: CompiledQuestion,
  cases: readonly GivenCase[],
): { kind: QuestionPlan["kind"]; examples: GivenExample[] } {
  const { horizon } = compiled.resolved.plan;
  const latest = horizon === undefined ? Number.POSITIVE_INFINITY : targetSpan(compiled).last - horizon;
  const { question, examples } = withTargets(
    compiled,
    cases.filter(({ time }) => time <= latest),
  );
  return { kind: question.kind, examples };
}

function withGivenTargets(
  file: ExamplesFile,
  cases: readonly GivenCase[],
  compiled?: CompiledQuestion,
): ReturnType<typeof answered> {
  if (!file.targets && compiled) return answered(compiled, cases);
  if (!file.targets)
    throw invalidData(
      `${file.name}: no column is left for the target. Add one, or give a question that says what it is.`,
    );
  const { kind, targets } = file.targets;
  const examples = cases.flatMap((own) =>
    targets[own.at] === undefined ? [] : ({ ...own, target: targets[own.at] } as GivenExample),
  );
  return {
    kind,
    examples:
      kind === "ranking" ? mergedLists(examples, file, compiled?.windows[0].aggregate.type === "number") : examples,
  };
}

const plain = ({ row, time, target }: GivenExample): ForecastExample => ({ row, time, target });

function splitByColumn(
  { name, splits = [] }: ExamplesFile,
  examples: readonly GivenExample[],
  request: SplitRequest,
  { notes }: Remarks,
): Splits {
  const of = (split: SplitName): ForecastExample[] => examples.filter(({ at }) => splits[at] === split).map(plain);
  const parts = { train: of("train"), validation: of("validation"), test: of("test") };
  if (parts.train.length === 0)
    throw invalidData(`${name}: there are no training examples. Give some rows with targets the split "train".`);
  const testFrom = parts.test[0]?.time;
  const validationFrom = parts.validation[0]?.time;
  const starts = { validationFrom: validationFrom > testFrom ? undefined : validationFrom, testFrom };
  if (
    (["validationFrom", "testFrom"] as const).some((key) => request[key] !== undefined && request[key] !== starts[key])
  )
    notes.push(`${name} has a column of splits, which is used in place of the moments that were given for them.`);
  return { ...parts, ...starts };
}

/** The examples in a user's own table. A question, if there is one, says what they are of. */
export async function givenExamples(
  cache: TableCache,
  path: string,
  compiled: CompiledQuestion | undefined,
  request: SplitRequest,
): Promise<ForecastExamples> {
  const asked = compiled?.resolved.plan;
  const file = await readExamplesFile(cache, path, asked);
  const { entity, target } = file.columns;
  const entities = await cache.rows(entity);
  const remarks: Remarks = { notes: [...file.notes], warnings: [] };
  const { notes, warnings } = remarks;
  const ownColumns = asked?.ownColumns ?? ownColumnsOf(file, entities, remarks);
  const cases = casesIn(file, entities, ownColumns.length > 0, remarks);
  const { kind, examples } = withGivenTargets(file, cases, compiled);
  if (examples.length === 0)
    throw invalidData(`${file.name}: there are no training examples, since no row that can be used has a target.`);
  if (examples.length < cases.length && kind !== "ranking")
    notes.push(`Left out for an empty or unknown target: ${counted(cases.length - examples.length, "example")}.`);
  const repeats = examples.filter(
    ({ row, time }, at) => at > 0 && examples[at - 1].row === row && examples[at - 1].time === time,
  ).length;
  if (repeats > 0)
    warnings.push(`${counted(repeats, "example has", "examples have")} the same key and time as another.`);

  const spacing = asked || ownColumns.length > 0 || !file.times ? undefined : usualSpacing(examples);
  if (spacing !== undefined)
    notes.push(
      `The moments are usually ${cache.moments.duration(spacing)} apart, which is taken as the target's window.`,
    );
  const inferred = {
    entity: { of: entity.of, type: entity.type },
    targetName: target?.name as string,
    ownColumns,
    ...(spacing && { horizon: spacing }),
  };
  const question: QuestionPlan = deepFreeze({ ...(asked ?? inferred), kind });
  const splits = file.splits
    ? splitByColumn(file, examples, request, remarks)
    : splitByTime(examples.map(plain), request, cache.moments);
  // Months differ in length, so a window that was only inferred may be a little too long.
  warnings.push(...overlapWarnings(splits, asked?.horizon ?? 0.9 * (spacing ?? 0), cache.moments));
  return { question, ...splits, notes, warnings };
}
