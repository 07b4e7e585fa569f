import { exceed, isRecord, oneOf, refuse, timeIn } from "./arguments.ts";
import { show } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import type { FieldRef, HasCondition } from "./plan.ts";
import { OPERATORS, type Predicate, type PredicateOperand } from "./predicates.ts";
import { edgeChoice, routeFrom } from "./routes.ts";
import { type Schema, type TableRef, tableSchema } from "./schema.ts";

/** What a field's values are compared as. */
type FieldValueKind = "integer" | "number" | "time" | "text" | "vector";

export interface ComparableField extends FieldRef {
  readonly kind: FieldValueKind;
  /** Whether a row has any number of values. */
  readonly isList: boolean;
  /** For a time: reads a moment that is compared with it. */
  readonly readTime?: (value: unknown) => number;
}

const KINDS = {
  int: "integer",
  float: "number",
  string: "text",
  tokens: "text",
  multihot: "number",
  vector: "vector",
} as const;

/** The attributes of a table, then the built-in fields that it has. */
export function fieldsOf(schema: Schema, ref: TableRef): ComparableField[] {
  const { attrs, label, numberLabel, weighted, timed } = tableSchema(schema, ref);
  const builtIn = (
    name: string,
    kind: FieldValueKind,
    isList = false,
  ): { name: string; isAttr: boolean; kind: FieldValueKind; isList: boolean } => ({
    name,
    isAttr: false,
    kind,
    isList,
  });
  const readTime = (value: unknown): number => timeIn(schema, ref, value);
  return [
    ...Object.entries(attrs).map(([name, { type }]) => ({
      name,
      isAttr: true,
      kind: KINDS[type],
      isList: type === "tokens" || type === "multihot",
    })),
    ...(ref.of === "nodes" ? [builtIn("id", schema.nodes[ref.type].idType === "int" ? "integer" : "text")] : []),
    ...(label ? [builtIn("label", typeof label.classes[0] === "string" ? "text" : "number", label.multi)] : []),
    ...(numberLabel ? [builtIn("label", numberLabel.columns.length > 1 ? "vector" : "number")] : []),
    ...(weighted ? [builtIn("weight", "number")] : []),
    ...(timed ? [{ ...builtIn("time", "time"), readTime }] : []),
  ];
}

/** An operand in the one form that a plan keeps. An integer past 2^53 is decimal text. */
export function operandOf(value: unknown, { name, kind, readTime }: ComparableField): PredicateOperand {
  if (readTime) return readTime(value);
  const isInteger = typeof value === "bigint" || (typeof value === "string" && /^-?\d{16,19}$/.test(value));
  if (kind === "text") {
    if (typeof value === "string") return value;
  } else if (kind === "integer" && isInteger) {
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  } else if (["number", "bigint", "boolean"].includes(typeof value) && Number.isFinite(Number(value))) {
    return Number(value) + 0;
  }
  return refuse(
    `${show(name)} holds ${kind === "text" ? "text" : "numbers"}, and cannot be compared with ${show(value)}.`,
  );
}

/** Checks a predicate, or a bare value, against the field that it tests. */
function predicateOn(field: ComparableField, given: unknown, depth = 0): Predicate {
  if (field.kind === "vector") refuse(`${show(field.name)} is a vector, which has() cannot test.`);
  if (depth > LIMITS.textDepth / 2) exceed(`The predicate nests deeper than the limit of ${LIMITS.textDepth / 2}.`);
  if (!isRecord(given) || !("op" in given)) return { op: "eq", values: [operandOf(given, field)] };
  const op = oneOf("predicate", given.op, OPERATORS);
  const isConnective = op === "and" || op === "or" || op === "not";
  const operands = isConnective ? given.parts : given.values;
  const count = Array.isArray(operands) ? operands.length : -1;
  const fits =
    op === "within" ? count >= 0 : op === "and" || op === "or" ? count >= 1 : count === (op === "between" ? 2 : 1);
  if (!fits || !Array.isArray(operands))
    refuse(`${op}() cannot take ${Math.max(count, 0)} argument${count === 1 ? "" : "s"}.`);
  if (isConnective) return { op, parts: operands.map((part) => predicateOn(field, part, depth + 1)) };
  return { op, values: operands.map((value) => operandOf(value, field)) };
}

const DEGREE: ComparableField = { name: "degree", isAttr: false, kind: "number", isList: false };

/** A test on the first of some tables that has the field. */
export function conditionOn(schema: Schema, tables: readonly TableRef[], name: unknown, given: unknown): HasCondition {
  if (isRecord(name) && "degreeOf" in name) {
    const { type } = tables.find(({ of }) => of === "nodes") ?? refuse("degree() tests vertices, not edges.");
    const { edge, direction } = edgeChoice(schema, name.degreeOf);
    const degree = routeFrom(schema, type, edge, direction);
    return { of: "nodes", name: DEGREE.name, isAttr: false, predicate: predicateOn(DEGREE, given), degree };
  }
  const fields = tables.flatMap((table) => fieldsOf(schema, table).map((field) => ({ ...field, of: table.of })));
  const names = fields.map((field) => field.name);
  const what = `field of ${tables.map(({ type }) => show(type)).join(" or ")},`;
  const field = fields[names.indexOf(oneOf(what, name, [...new Set(names)]))];
  return { of: field.of, name: field.name, isAttr: field.isAttr, predicate: predicateOn(field, given) };
}

/** The table of a vertex type or edge type, and a field of it that can have an index. */
export function indexedField(schema: Schema, type: unknown, name: unknown): { table: TableRef; field: FieldRef } {
  const known = oneOf("type", type, [...Object.keys(schema.nodes), ...Object.keys(schema.edges)]);
  const tables = (["nodes", "edges"] as const).filter((of) => Object.hasOwn(schema[of], known));
  const fields = tables
    .flatMap((of) => fieldsOf(schema, { of, type: known }).map((field) => ({ table: { of, type: known }, field })))
    .filter(({ field }) => field.kind !== "vector" && (field.isAttr || field.name !== "id"));
  const names = fields.map(({ field }) => field.name);
  return fields[names.indexOf(oneOf(`indexable field of ${show(known)}`, name, names))];
}
