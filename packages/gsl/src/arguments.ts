import { choices, HopgraphError, show } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import type { Fanout, VertexSourceStep } from "./plan.ts";
import type { IdType, NodeSchema, Schema, TableRef } from "./schema.ts";

// Arguments reach a step from text and from untyped JavaScript, so each is checked here whatever its declared type.

export function refuse(message: string): never {
  throw new HopgraphError("INVALID_QUERY", message);
}

export function exceed(message: string): never {
  throw new HopgraphError("LIMIT_EXCEEDED", message);
}

export function oneOf<T extends string>(what: string, value: unknown, valid: readonly T[]): T {
  if (valid.includes(value as T)) return value as T;
  const problem =
    typeof value === "string" ? `Unknown ${what} ${show(value)}.` : `Expected the ${what}, got ${show(value)}.`;
  return refuse(`${problem} ${choices(value, valid)}`);
}

export function checkArity(call: string, args: readonly unknown[], most: number): void {
  if (args.slice(most).some((arg) => arg !== undefined))
    refuse(`${call}() takes at most ${most} argument${most === 1 ? "" : "s"}, got ${args.length}.`);
}

/** A count of seeds, neighbours or steps. */
export function positiveCount(what: string, value: unknown, limit: number = LIMITS.batchSize): number {
  if (typeof value !== "number" || !Number.isInteger(value) || value < 1) {
    refuse(`The ${what} must be a whole number of 1 or more, got ${show(value)}.`);
  }
  if (value > limit) exceed(`The ${what} is ${value}; the limit is ${limit}.`);
  return value;
}

/** Zero is passed on, since its meaning depends on the step. */
export function fanoutOf(value: unknown): Fanout {
  if (value === "all" || value === -1) return "all";
  return value === 0 ? 0 : positiveCount('fan-out (or "all")', value);
}

export function booleanOption(name: string, value: unknown, otherwise = false): boolean {
  if (value === undefined) return otherwise;
  return typeof value === "boolean" ? value : refuse(`${show(name)} must be true or false, got ${show(value)}.`);
}

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

export function optionsOf<K extends string>(value: unknown, keys: readonly K[]): { readonly [P in K]?: unknown } {
  if (value === undefined) return {};
  if (!isRecord(value)) refuse(`Expected options such as { ${keys[0]}: … }, got ${show(value)}.`);
  for (const key of Object.keys(value)) oneOf("option", key, keys);
  return value as { readonly [P in K]?: unknown };
}

/** An array or typed array, as an array. */
export function listOf(what: string, value: unknown): readonly unknown[] {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>);
  return refuse(`The ${what} must be a list, got ${show(value)}.`);
}

export function positiveNumber(name: string, value: unknown): number {
  if (typeof value === "number" && value > 0 && Number.isFinite(value)) return value;
  return refuse(`${show(name)} must be a number above 0, got ${show(value)}.`);
}

/** A moment, given as a number, a `Date` or ISO 8601 text, which is UTC unless it says otherwise. */
export function timeOf(value: unknown): number {
  let time = value instanceof Date || typeof value === "bigint" ? Number(value) : value;
  if (typeof value === "string" && /^\d{4}-\d\d-\d\d/.test(value)) {
    time = Date.parse(/:\d\d(?:\.\d+)?$/.test(value) && !/[+-]\d\d:\d\d$/.test(value) ? `${value}Z` : value);
  }
  if (typeof time === "number" && Number.isFinite(time)) return time + 0;
  return refuse(`A time is a number, a Date or text such as "2024-05-31T12:00", got ${show(value)}.`);
}

/** Epoch milliseconds are below this only in early 1970. */
const MIN_EPOCH_MS = 1e10;

const isDate = (given: unknown, time: number): boolean =>
  typeof given !== "number" && typeof given !== "bigint" && Math.abs(time) >= MIN_EPOCH_MS;

const refuseDate = (time: number, type: string, range = ""): never =>
  refuse(
    `${show(new Date(time).toISOString())} is a date, but the times of ${show(type)} are plain numbers${range}. Give a number in their unit, or set format.timeUnit when you load them.`,
  );

/** The vertex types whose times are too small to be dates. A schema has no range of them to show it. */
const plainlyTimed = new WeakSet<NodeSchema>();

export const recordPlainTimes = (table: NodeSchema): void => void plainlyTimed.add(table);

/** Whether a table's times are too small to be dates. */
export function hasPlainTimes({ nodes, edges }: Schema, { of, type }: TableRef): boolean {
  if (of === "nodes") return plainlyTimed.has(nodes[type]);
  const { timeRange } = edges[type];
  return timeRange !== undefined && Math.max(-timeRange.first, timeRange.last) < MIN_EPOCH_MS;
}

/** As `timeOf`, for a moment that is compared with the times of one table. A date must be on their scale. */
export function timeIn(schema: Schema, { of, type }: TableRef, value: unknown): number {
  if (of === "edges") return timeAmong({ [type]: schema.edges[type] }, value);
  const time = timeOf(value);
  return isDate(value, time) && plainlyTimed.has(schema.nodes[type]) ? refuseDate(time, type) : time;
}

/** As `timeOf`, for a moment that is compared with the times of some edge types. A date must be on their scale. */
export function timeAmong(edges: Schema["edges"], value: unknown): number {
  const time = timeOf(value);
  if (!isDate(value, time)) return time;
  const ranges = Object.entries(edges).flatMap(([type, { timeRange }]) => (timeRange ? { type, ...timeRange } : []));
  if (ranges.length === 0 || ranges.some(({ first, last }) => Math.max(-first, last) >= MIN_EPOCH_MS)) return time;
  const [{ type, first, last }] = ranges;
  return refuseDate(time, type, ` from ${first} to ${last}`);
}

/** Ids in the one form that a plan keeps, so that 7, 7n and "7" give equal plans. */
export function idsOf(idType: IdType, value: unknown): (number | string)[] {
  return listOf("ids", value).map((id) => {
    if (typeof id === "number" && !Number.isSafeInteger(id)) {
      refuse(`The id ${id} is not an exact integer. Give it as text or as a bigint.`);
    }
    if (typeof id !== "number" && typeof id !== "bigint" && typeof id !== "string") {
      refuse(`An id is an integer or text, got ${show(id)}.`);
    }
    // An epoch of training lists all its seeds, so the usual case makes no text. Adding 0 turns -0 into 0.
    if (idType === "int" && typeof id === "number") return id + 0;
    const text = String(id);
    const isExact = idType === "int" && Number.isSafeInteger(Number(text)) && String(Number(text)) === text;
    return isExact ? Number(text) : text;
  });
}

/** The seeds that a caller gives, checked against each other. */
export function givenSeeds(
  schema: Schema,
  type: string,
  ids: unknown,
  times: unknown,
): Pick<VertexSourceStep, "ids" | "times"> {
  if (ids === undefined) refuse('"times" are the moments of the given "ids", and need them.');
  const seeds = { ids: idsOf(schema.nodes[type].idType, ids) };
  if (times === undefined) return seeds;
  const moments = listOf("times", times).map((time) => timeAmong(schema.edges, time));
  if (moments.length !== seeds.ids.length)
    refuse(`There are ${moments.length} times for ${seeds.ids.length} ids. Give one for each.`);
  return { ...seeds, times: moments };
}
