import { choices, type QuestionPlan, type RelationalTable, show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { readDate } from "../ingest/cells/dates.ts";
import { splitKindOf } from "../ingest/fields/splits.ts";
import { singular } from "../ingest/inference/name-hints.ts";
import type { FileSample } from "../ingest/inference/sample-file.ts";
import type { ColumnRef } from "../ingest/options.ts";
import { nameFinder, normalizeName } from "../ingest/sources/source-columns.ts";
import type { TableCache } from "./table-cache.ts";

export interface FileColumn {
  readonly name: string;
  readonly ref: ColumnRef;
  /** Its first cells that are not empty. */
  readonly cells: readonly string[];
}

/** What each column of a table of examples is. */
export interface ExampleColumns {
  readonly entity: RelationalTable;
  readonly key: FileColumn;
  readonly time?: FileColumn;
  readonly split?: FileColumn;
  readonly target?: FileColumn;
}

/** Without letter case and separators, so that driverId is driver_id. */
const bare = (name: string): string => normalizeName(name).replace(/[\s_.-]/g, "");

/** What pandas adds for its index. */
const ROW_NUMBERS = /^(?:|unnamed: \d+|index|__index_level_\d+__)$/i;
const TIME_NAMES = [
  "time",
  "timestamp",
  "date",
  "datetime",
  "moment",
  "at",
  "asof",
  "seedtime",
  "anchortime",
  "cutoff",
  "cutofftime",
  "ts",
  "t",
];
const TARGET_NAMES = ["target", "label", "y"];

const listed = (columns: readonly FileColumn[]): string => columns.map(({ name }) => show(name)).join(" and ");

/** The names that a table's key may have in another, the surest first. */
function keyNames({ tables }: TableCache, table: RelationalTable, isKnown: boolean): string[][] {
  const own = [table.name, table.type].flatMap((name) => [name, singular(name.toLowerCase())]);
  const keys = tables.flatMap((child) => child.keys).filter(({ route }) => route.from === table.type);
  const id = table.id as string;
  const tiers = [[id], own.flatMap((name) => [name + id, `${name}id`]), keys.map(({ name }) => name), own];
  return [...tiers, isKnown ? ["id", "entity", "entityid", "key"] : []].map((names) => names.map(bare));
}

function keyColumn(
  cache: TableCache,
  file: string,
  columns: readonly FileColumn[],
  question?: QuestionPlan,
): Pick<ExampleColumns, "entity" | "key"> {
  const tables = (question ? [cache.table(question.entity)] : cache.tables).filter(({ of }) => of === "nodes");
  if (question && tables.length === 0)
    throw invalidData(
      `${file}: the rows of ${show(cache.table(question.entity).name)} have no ids by which a table of examples could name them.`,
    );
  const tiers = tables.map((table) => keyNames(cache, table, question !== undefined));
  for (const tier of tiers[0].keys()) {
    const found = tables.flatMap((entity, at) =>
      columns.filter(({ name }) => tiers[at][tier].includes(bare(name))).map((key) => ({ entity, key })),
    );
    if (found.length === 1) return found[0];
    if (found.length === 0) continue;
    const ways = found.map(({ entity, key }) => `${show(key.name)} of ${show(entity.name)}`).join(" or ");
    const remedy = question
      ? "Keep one of them."
      : `Keep one key and name it after its table, as in ${show(`${singular(found[0].entity.name)}_id`)}, or give a question too.`;
    throw invalidData(`${file}: the examples' key could be ${ways}. ${remedy}`);
  }
  const valid = [...new Set(tables.map(({ id }) => id as string))];
  throw invalidData(
    `${file}: none of its columns, ${listed(columns)}, is named as a table's id. ${choices("", valid)}`,
  );
}

const isDate = (cell: string): boolean => Object.values(readDate(cell)).some((time) => typeof time === "number");

/** Tells the key, the time, the split and the target apart, by their names and then by their values. */
export function exampleColumns(cache: TableCache, sample: FileSample, question?: QuestionPlan): ExampleColumns {
  const { header, isUnordered } = sample;
  const file = sample.file.name;
  if (!header || header.length === 0)
    throw invalidData(
      `${file}: a table of examples needs a header, which names its key, its time, its target and perhaps its "split".`,
    );
  const find = nameFinder(header);
  const all = header.map(
    (name, at): FileColumn => ({
      name: name.trim(),
      ref: isUnordered || (name.trim() !== "" && find(name.trim()).length === 1) ? name : at,
      cells: (sample.columns[at] ?? []).filter(Boolean).slice(0, 100),
    }),
  );
  const { entity, key } = keyColumn(cache, file, all, question);
  let rest = all.filter((column) => column !== key && !ROW_NUMBERS.test(column.name));
  /** The one column that passes the first test that any does. */
  function take(role: string, tests: readonly ((column: FileColumn) => boolean)[]): FileColumn | undefined {
    const found = tests.map((test) => rest.filter(test)).find(({ length }) => length > 0) ?? [];
    if (found.length > 1)
      throw invalidData(
        `${file}: the ${role} could be any of ${listed(found)}. Remove the others, or name it ${show(role)}.`,
      );
    rest = rest.filter((column) => column !== found[0]);
    return found[0];
  }
  const named =
    (names: readonly (string | undefined)[]) =>
    (column: FileColumn): boolean =>
      names.some((name) => name !== undefined && bare(name) === bare(column.name));
  const filledWith =
    (test: (cell: string) => boolean) =>
    ({ cells }: FileColumn): boolean =>
      cells.length > 0 && cells.every(test);
  const split = take("split", [named(["split"]), filledWith((cell) => splitKindOf(cell) !== undefined)]);
  const time = take("time", [
    named(["time"]),
    named(TIME_NAMES),
    filledWith(isDate),
    named(cache.tables.map((table) => table.time)),
  ]);
  const target = take("target", [
    named(["target"]),
    named([...TARGET_NAMES, ...(question?.ownColumns ?? []), question?.ranking?.column]),
    () => true,
  ]);
  return { entity, key, time, split, target };
}
