import { choices, show } from "../errors.ts";
import { type NameResolver, pathText } from "./name-resolver.ts";
import { printExpression } from "./print-question.ts";
import type { AggregateSyntax } from "./question-syntax.ts";
import type { ForeignKey, RelationalTable } from "./relational-table.ts";
import { AGGREGATE_OPS, type AggregateOperand, type ColumnOperand, type KeyPath } from "./resolved-question.ts";

const HOUR = 3_600_000;
const UNITS = { hours: HOUR, days: 24 * HOUR, weeks: 7 * 24 * HOUR } as const;
export type WindowUnit = keyof typeof UNITS;

/** Where an aggregate stands. */
export interface AggregateScope {
  readonly entity: RelationalTable;
  /** The key by which `FOR EACH` named the entity, if it did. */
  readonly key?: ForeignKey;
  readonly side: "future" | "past";
}

function unitOf(names: NameResolver, { unit }: AggregateSyntax): number {
  if (!unit) return names.graph.hasDates ? UNITS.days : 1;
  const valid = Object.keys(UNITS) as WindowUnit[];
  const found =
    valid.find((name) => [name, name.slice(0, -1)].includes(unit.value.toLowerCase())) ??
    names.refuse(unit, `Unknown unit ${show(unit.value)}. ${choices(unit.value, valid)}`);
  if (names.graph.hasDates) return UNITS[found];
  const remedy = "Leave the unit out to count in theirs, or set format.timeUnit when you load them.";
  return names.refuse(unit, `The graph's times are plain numbers, and not dates. ${remedy}`);
}

function windowOf(names: NameResolver, syntax: AggregateSyntax, { side }: AggregateScope): [number, number] {
  const { start, end } = syntax;
  const unit = unitOf(names, syntax);
  if (side === "future" && start.value < 0)
    names.refuse(start, "A target's window lies in the future, so it starts at 0 or later, as in 0, 30.");
  if (side === "past" && end.value > 0)
    names.refuse(end, "WHERE is a condition on the past, so its window ends at 0 or earlier, as in -30, 0.");
  // Through microseconds, as dates are read, so that 0.1 hours is a whole number.
  const [from, to] = [start, end].map(({ value }) => (unit === 1 ? value : Math.round(value * unit * 1000) / 1000));
  if (from >= to) names.refuse(end, "A window must end after it starts.");
  return [from, to];
}

function pathsToEntity(
  names: NameResolver,
  syntax: AggregateSyntax,
  table: RelationalTable,
  scope: AggregateScope,
): KeyPath[] {
  const { entity, key } = scope;
  const via = names.keys(table, syntax.via);
  const reached = names.endOf(table, via);
  const rest = via.length > 0 && reached === entity ? [[]] : names.shortestPaths(reached, (end) => end === entity);
  const all = rest.map((path) => [...via, ...path]);
  if (all.length === 0) {
    const others = names.graph.tables.filter((own) => names.shortestPaths(own, (end) => end === entity).length > 0);
    const valid = others.map(({ name }) => name);
    const remedy = valid.length > 0 ? choices("", valid) : "No table has a key to it.";
    const subject = via.length > 0 ? `The key ${pathText(via)} does not lead` : `No key of ${show(table.name)} leads`;
    names.refuse(
      syntax.via[0] ?? syntax.table,
      `${subject} to ${show(entity.name)}.${via.length > 0 ? "" : ` ${remedy}`}`,
    );
  }
  if (all.every((path) => path.length === 1 && path[0].route.direction === "both")) {
    if (via.length === 0) return all;
    names.refuse(syntax.via[0], `${show(table.name)} is undirected, so its ends cannot be told apart. Remove VIA.`);
  }
  const chosen = all.filter((path) => path.at(-1) === key);
  const paths = chosen.length > 0 ? chosen : all;
  if (paths.length === 1) return paths;
  const options = paths.map((path) => `VIA ${pathText(path)}`).join(" or ");
  const problem = `Several keys of ${show(table.name)} lead to ${show(entity.name)}.`;
  return names.refuse(
    syntax.column ?? syntax.table,
    `${problem} Choose one: after the column or "*", write ${options}.`,
  );
}

/** A table without times is dated by the nearest rows with times that it names, other than the entity's own. */
function timesOf(
  names: NameResolver,
  syntax: AggregateSyntax,
  table: RelationalTable,
  toEntity: readonly KeyPath[],
): ColumnOperand[] {
  if (table.time !== undefined) return [names.timeOf(table, [])];
  const crossesEntity = (path: KeyPath): boolean => toEntity.some((own) => own.every((key, at) => key === path[at]));
  const paths = names.shortestPaths(table, (end, path) => end.time !== undefined && !crossesEntity(path));
  if (paths.length > 0) return paths.map((path) => names.timeOf(table, path));
  const timed = names.graph.tables.filter(({ time }) => time !== undefined).map(({ name }) => name);
  const remedy = `Give it a "time" in the manifest${timed.length > 0 ? `, or take a table that has one. ${choices("", timed)}` : "."}`;
  return names.refuse(syntax.table, `${show(table.name)} has no times, so no window can hold its rows. ${remedy}`);
}

function columnOf(
  names: NameResolver,
  syntax: AggregateSyntax,
  table: RelationalTable,
  op: AggregateOperand["op"],
): ColumnOperand | undefined {
  const isFit = (type = ""): boolean => {
    if (op === "COUNT") return true;
    if (op === "LIST_DISTINCT") return type === "number" || type === "text";
    return type === "number" || type === "float32" || (type === "date" && (op === "MIN" || op === "MAX"));
  };
  const column = syntax.column && names.member(table, [], syntax.column);
  if (isFit(column?.type)) return column;
  const offered = [...(op === "LIST_DISTINCT" ? table.keys : []), ...table.columns];
  const valid = offered.map(({ name }) => name).filter((name) => isFit(names.findMember(table, name)?.type));
  const needed = op === "LIST_DISTINCT" ? "a key, or a column of text or integers" : "a column of numbers";
  const given = column ? show(column.name) : '"*"';
  return names.refuse(
    syntax.column ?? syntax.table,
    `${op} needs ${needed}, which ${given} is not. ${choices("", valid)}`,
  );
}

/** All of an aggregate but its filter. */
export function resolveAggregate(
  names: NameResolver,
  syntax: AggregateSyntax,
  scope: AggregateScope,
): AggregateOperand {
  const op =
    AGGREGATE_OPS.find((name) => name === syntax.op.toUpperCase()) ??
    names.refuse(syntax, `Unknown aggregate ${show(syntax.op)}. ${choices(syntax.op, AGGREGATE_OPS)}`);
  const table = names.table(syntax.table);
  const column = columnOf(names, syntax, table, op);
  const paths = pathsToEntity(names, syntax, table, scope);
  const times = timesOf(names, syntax, table, paths);
  const [start, end] = windowOf(names, syntax, scope);
  const type = op === "COUNT" || !column ? "number" : column.type;
  return { kind: "aggregate", type, op, text: printExpression(syntax), table, column, paths, times, start, end };
}
