import { isRecord, oneOf, optionsOf, refuse } from "../arguments.ts";
import { choices, show } from "../errors.ts";
import { type ComparableField, fieldsOf, operandOf } from "../fields.ts";
import type { EdgeRoute } from "../plan.ts";
import { type Schema, tableSchema } from "../schema.ts";
import { pathTables } from "../window-names.ts";
import { WINDOW_OPS, type WindowAggregate, type WindowField, type WindowOp } from "../window-plan.ts";

interface PathField extends ComparableField, WindowField {
  /** With its table's name, as in `item.price`. */
  readonly fullName: string;
  /** Whether its values only tell rows apart, as text, ids and classes do. */
  readonly isCategory: boolean;
}

function fieldsOnPath(schema: Schema, routes: readonly EdgeRoute[]): PathField[] {
  return pathTables(routes).flatMap((table) => {
    const categories = tableSchema(schema, table).label ? ["id", "label"] : ["id"];
    const fields = fieldsOf(schema, table);
    // As in has(), an attribute hides a built-in field of the same name.
    return fields
      .filter((field) => fields.find(({ name }) => name === field.name) === field)
      .map((field) => ({
        ...field,
        hop: table.hop,
        of: table.of,
        fullName: `${table.name}.${field.name}`,
        isCategory: field.isAttr ? field.kind === "text" : categories.includes(field.name),
      }));
  });
}

function fieldNamed(schema: Schema, routes: readonly EdgeRoute[], name: unknown): PathField {
  const fields = fieldsOnPath(schema, routes);
  const exact = fields.find(({ fullName }) => fullName === name);
  const found = exact ? [exact] : fields.filter((field) => field.name === name);
  const namesOf = (some: readonly PathField[]): string[] => some.map(({ fullName }) => fullName);
  if (found.length === 0) refuse(`The path has no field ${show(name)}. ${choices(name, namesOf(fields))}`);
  if (found.length > 1)
    refuse(`The path has more than one ${show(name)}. Write ${namesOf(found).map(show).join(" or ")}.`);
  const [field] = found;
  if (field.isList || field.kind === "vector")
    refuse(`${show(field.fullName)} has several values in a row, and windowAggregate() reads single ones.`);
  return field;
}

/** Integers and classes may be given as text, and text as a number, since files and URLs do not tell them apart. */
function valueFor(field: PathField, value: unknown): number | string {
  const isNumber = typeof value === "number" || typeof value === "bigint";
  if (field.kind === "text" && isNumber) return String(value);
  const isNumberText = typeof value === "string" && String(Number(value)) === value;
  return operandOf(
    isNumberText && field.kind !== "text" && Math.abs(Number(value)) < 2 ** 53 ? Number(value) : value,
    field,
  ) as number | string;
}

const takesAnyRow = (op: WindowOp): boolean => op === "count" || op === "recency";

/** Checks `"count"`, `{sum: "price"}` or `{count: "brand", equals: "acme"}` against the tables of a path. */
export function aggregateOn(schema: Schema, routes: readonly EdgeRoute[], given: unknown): WindowAggregate {
  const entry = isRecord(given) ? given : { [oneOf("aggregate", given, WINDOW_OPS)]: "*" };
  const options = optionsOf(entry, [...WINDOW_OPS, "equals", "as"]);
  const ops = WINDOW_OPS.filter((op) => options[op] !== undefined);
  if (ops.length !== 1)
    refuse(
      `An aggregate names one of ${WINDOW_OPS.join(", ")}, as in {sum: "price"}, but this one names ${ops.length}.`,
    );
  const [op] = ops;
  const { equals, as } = options;
  if (as !== undefined && (typeof as !== "string" || as === "")) refuse(`"as" is a name, got ${show(as)}.`);
  const named = as === undefined ? {} : { as };
  if (options[op] === "*") {
    if (!takesAnyRow(op) || equals !== undefined)
      refuse(`${show(takesAnyRow(op) ? "equals" : op)} needs a field. Write {${op}: "name"}.`);
    return { op, ...named };
  }
  const field = fieldNamed(schema, routes, options[op]);
  if (field.isCategory && !takesAnyRow(op) && op !== "distinct")
    refuse(`${show(field.fullName)} holds no amounts, so it has no ${op}. Use count, distinct or recency.`);
  if (equals !== undefined && !takesAnyRow(op)) refuse(`"equals" is for count and recency, not for ${op}.`);
  const { hop, of, name, isAttr } = field;
  return {
    op,
    field: { hop, of, name, isAttr },
    ...(equals !== undefined && { equals: valueFor(field, equals) }),
    ...named,
  };
}
