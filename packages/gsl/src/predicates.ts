const COMPARISONS = ["eq", "neq", "gt", "gte", "lt", "lte", "within", "between"] as const;
const CONNECTIVES = ["and", "or", "not"] as const;
export const OPERATORS = [...COMPARISONS, ...CONNECTIVES];
export type PredicateOp = (typeof OPERATORS)[number];

/** What a field is compared with. */
export type PredicateOperand = number | bigint | string | boolean | Date;

/**
 * A test on one field, for `has`. A row without a value passes none. On tokens, a multihot or several labels, a
 * comparison holds if any entry passes it, and `neq` if none is equal.
 *
 * @example
 * has("age", and(gte(18), not(within([42, 43]))));
 */
export type Predicate =
  | { readonly op: (typeof COMPARISONS)[number]; readonly values: readonly PredicateOperand[] }
  | { readonly op: (typeof CONNECTIVES)[number]; readonly parts: readonly Predicate[] };

/** Builds a predicate without checking it, which `has` does once it knows the field. */
export function predicate(op: PredicateOp, args: readonly unknown[]): Predicate {
  if (op === "and" || op === "or" || op === "not") return { op, parts: args as Predicate[] };
  const [first] = args;
  const isList = op === "within" && args.length === 1 && (Array.isArray(first) || ArrayBuffer.isView(first));
  return { op, values: (isList ? Array.from(first as ArrayLike<unknown>) : args) as PredicateOperand[] };
}

/** Equal to. @example has("city", eq("Oslo")) */
export const eq = (value: PredicateOperand): Predicate => predicate("eq", [value]);
/** Not equal to. @example has("city", neq("Oslo")) */
export const neq = (value: PredicateOperand): Predicate => predicate("neq", [value]);
/** Greater than. @example has("age", gt(30)) */
export const gt = (value: PredicateOperand): Predicate => predicate("gt", [value]);
/** At least. @example has("age", gte(18)) */
export const gte = (value: PredicateOperand): Predicate => predicate("gte", [value]);
/** Less than. @example has("time", lt(new Date("2024-01-01"))) */
export const lt = (value: PredicateOperand): Predicate => predicate("lt", [value]);
/** At most. @example has("price", lte(9.99)) */
export const lte = (value: PredicateOperand): Predicate => predicate("lte", [value]);
/** Equal to one of. @example has("city", within(["Oslo", "Lima"])) */
export const within = (...values: readonly PredicateOperand[] | [ArrayLike<PredicateOperand>]): Predicate =>
  predicate("within", values);
/** At least `low` and less than `high`, as in Gremlin. @example has("age", between(18, 65)) */
export const between = (low: PredicateOperand, high: PredicateOperand): Predicate => predicate("between", [low, high]);
/** All of. @example has("age", and(gt(18), neq(30))) */
export const and = (...parts: readonly (Predicate | PredicateOperand)[]): Predicate => predicate("and", parts);
/** Any of. @example has("age", or(lt(18), gt(65))) */
export const or = (...parts: readonly (Predicate | PredicateOperand)[]): Predicate => predicate("or", parts);
/** The opposite of. @example has("city", not(within(["Oslo", "Lima"]))) */
export const not = (part: Predicate | PredicateOperand): Predicate => predicate("not", [part]);
