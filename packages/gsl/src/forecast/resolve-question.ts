import { deepFreeze } from "../deep-freeze.ts";
import { choices, show } from "../errors.ts";
import { NameResolver } from "./name-resolver.ts";
import { parseQuestion } from "./parse-question.ts";
import { printExpression, printQuestion } from "./print-question.ts";
import type { QuestionPlan } from "./question-plan.ts";
import { isValueSyntax, type QuestionSyntax } from "./question-syntax.ts";
import type { RelationalTable } from "./relational-table.ts";
import type { AggregateScope } from "./resolve-aggregate.ts";
import { ConditionResolver } from "./resolve-condition.ts";
import {
  aggregatesOf,
  type ColumnOperand,
  isOperand,
  operandsOf,
  type RelationalSchema,
  type ResolvedQuestion,
} from "./resolved-question.ts";

const DEFAULT_TOP = 10;
const LONGEST_LIST = 10_000;

type Target = ResolvedQuestion["target"];

/** `FOR EACH` names a table and perhaps its id; or a key, for the table that the key names. */
function entityOf(names: NameResolver, syntax: QuestionSyntax): Omit<AggregateScope, "side"> {
  const table = names.table(syntax.entity);
  const { key: given } = syntax;
  if (!given || (table.id !== undefined && names.findMember(table, given.value)?.name === table.id))
    return { entity: table };
  const key = names.findKey(table, given.value);
  if (key) return { entity: names.parentOf(key), key };
  // A vertex type that only edges name has no column of ids, and so goes by those of the keys to it.
  const isKeyToIt = names.graph.tables.some((child) => {
    const own = names.findKey(child, given.value);
    return own && names.parentOf(own) === table;
  });
  if (isKeyToIt && table.id === "id" && !names.findMember(table, given.value)) return { entity: table };
  const valid = [...(table.id === undefined ? [] : [table.id]), ...table.keys.map(({ name }) => name)];
  return names.refuse(given, `${show(given.value)} is no key of ${show(table.name)}. ${choices(given.value, valid)}`);
}

/** For a target without aggregates: what it reads of the entity's row, in which a key stands for the row that it names. */
function ownColumnsOf(names: NameResolver, syntax: QuestionSyntax, entity: RelationalTable, target: Target): string[] {
  const columns = operandsOf(target) as ColumnOperand[];
  const known = columns.filter(({ path, role }) => path.length === 0 && (role === "id" || role === "time"));
  const unknown = columns.filter((column) => !known.includes(column));
  if (unknown.length === 0)
    names.refuse(
      syntax.target,
      `${show(known[0].name)} is the ${known[0].role} of a row, which is always known. Predict another column.`,
    );
  if (entity.time === undefined) {
    const task = entity.of === "nodes" ? "node" : "edge";
    const remedy = `Give the table a "time" in the manifest; or make the column its label, and train with --task ${task}.`;
    names.refuse(
      syntax.target,
      `A column is predicted as of its row's time, and ${show(entity.name)} has no times. ${remedy}`,
    );
  }
  return [...new Set(unknown.map(({ path, name }) => path[0]?.name ?? name))];
}

function kindOf(names: NameResolver, syntax: QuestionSyntax, target: Target): QuestionPlan["kind"] {
  if (!isOperand(target)) return "condition";
  if (target.type === "date")
    names.refuse(syntax.target, "A date cannot be predicted. Compare it with another, or count rows in a window.");
  if (target.kind === "aggregate") return target.op === "LIST_DISTINCT" ? "ranking" : "number";
  return target.table.columns.find(({ name }) => name === target.name)?.kind === "number" ? "number" : "class";
}

function rankingOf(names: NameResolver, syntax: QuestionSyntax, target: Target): QuestionPlan["ranking"] {
  const { top } = syntax;
  if (target.kind !== "aggregate" || target.op !== "LIST_DISTINCT")
    return top && names.refuse(top, "RANK TOP is for a LIST_DISTINCT target. Remove it, or predict such a list.");
  if (top && !(Number.isInteger(top.value) && top.value >= 1 && top.value <= LONGEST_LIST))
    names.refuse(top, `RANK TOP takes a whole number from 1 to ${LONGEST_LIST}.`);
  const { table, paths, column } = target;
  if (paths.length > 1)
    names.refuse(
      syntax.target,
      `${show(table.name)} is undirected, so its ends cannot be told apart. Load it as directed, or train with --task link.`,
    );
  const [[key]] = paths;
  return {
    top: top?.value ?? DEFAULT_TOP,
    table: { of: table.of, type: table.type },
    key,
    column: column?.name as string,
  };
}

/** Parses `PREDICT` text, and checks it against a graph's tables. It reads no rows. */
export function resolveQuestion(text: string, graph: RelationalSchema): ResolvedQuestion {
  const syntax = parseQuestion(text);
  const names = new NameResolver(graph, text);
  const scope = entityOf(names, syntax);
  const { entity } = scope;
  const future = new ConditionResolver(names, entity, { ...scope, side: "future" });
  const target = isValueSyntax(syntax.target) ? future.operand(syntax.target) : future.condition(syntax.target);
  const ends = aggregatesOf(target).map(({ end }) => end);
  const ranking = rankingOf(names, syntax, target);
  const plan: QuestionPlan = {
    text: printQuestion(syntax),
    entity: { of: entity.of, type: entity.type },
    kind: kindOf(names, syntax, target),
    targetName: printExpression(syntax.target),
    ownColumns: ends.length > 0 ? [] : ownColumnsOf(names, syntax, entity, target),
    ...(ends.length > 0 && { horizon: ends.reduce((a, b) => Math.max(a, b)) }),
    ...(ranking && { ranking }),
  };
  const where =
    syntax.where && new ConditionResolver(names, entity, { ...scope, side: "past" }).condition(syntax.where);
  return { plan: deepFreeze(plan), entity, target, where };
}
