import { timeOf } from "../arguments.ts";
import { show } from "../errors.ts";
import type { NameResolver } from "./name-resolver.ts";
import { printExpression } from "./print-question.ts";
import {
  COMPARATORS,
  type Comparator,
  type ConditionSyntax,
  type ExpressionSyntax,
  isValueSyntax,
  type LiteralSyntax,
  type ValueSyntax,
} from "./question-syntax.ts";
import type { RelationalTable } from "./relational-table.ts";
import { type AggregateScope, resolveAggregate } from "./resolve-aggregate.ts";
import type { ComparedAs, Condition, Operand, ValueType } from "./resolved-question.ts";

const HOLDS: Readonly<Record<ValueType, string>> = {
  number: "numbers",
  float32: "numbers",
  date: "dates",
  text: "text",
};
const MIRRORED: Readonly<Record<Comparator, Comparator>> = {
  "=": "=",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

const nameOf = (operand: Operand): string => (operand.kind === "column" ? show(operand.name) : operand.text);

/** Undefined unless the text is a date. `Date.parse` would move 30 February into March. */
function dateOf(text: string): number | undefined {
  const day = Date.parse(text.slice(0, 10));
  const isDay = /^\d{4}-\d\d-\d\d/.test(text) && new Date(day).toJSON()?.startsWith(text.slice(0, 10));
  return isDay && !Number.isNaN(Date.parse(text)) ? timeOf(text) : undefined;
}

/** Checks the conditions on the rows of one table. Those inside an aggregate have no `scope`, and hold no aggregate. */
export class ConditionResolver {
  constructor(
    private readonly names: NameResolver,
    private readonly table: RelationalTable,
    private readonly scope?: AggregateScope,
  ) {}

  operand(syntax: ValueSyntax): Operand {
    const { names, table, scope } = this;
    if (syntax.kind === "literal") return names.refuse(syntax, "Expected a column or an aggregate here.");
    if (syntax.kind === "column") return names.column(table, syntax.names);
    if (!scope) return names.refuse(syntax, "An aggregate cannot stand inside another. Test the row's own columns.");
    const aggregate = resolveAggregate(names, syntax, scope);
    return {
      ...aggregate,
      filter: syntax.filter && new ConditionResolver(names, aggregate.table).condition(syntax.filter),
    };
  }

  condition(syntax: ExpressionSyntax): Condition {
    if (isValueSyntax(syntax)) {
      this.#compared(syntax);
      const valid = `${COMPARATORS.join(" ")} IN or IS NULL`;
      return this.names.refuse(syntax, `${printExpression(syntax)} is no condition. Compare it, with ${valid}.`);
    }
    switch (syntax.kind) {
      case "compare":
        return this.#comparison(syntax);
      case "in": {
        const left = this.#compared(syntax.left);
        const as = this.#comparedAs(left, syntax.list[0]);
        return { kind: "in", as, left, list: syntax.list.map((literal) => this.#constant(left, as, literal)) };
      }
      case "null":
        return { kind: "null", left: this.#compared(syntax.left) };
      case "not":
        return { kind: "not", part: this.condition(syntax.part) };
      default:
        return { kind: syntax.kind, parts: syntax.parts.map((part) => this.condition(part)) };
    }
  }

  #compared(syntax: ValueSyntax): Operand {
    const operand = this.operand(syntax);
    if (operand.kind === "column" || operand.op !== "LIST_DISTINCT") return operand;
    return this.names.refuse(
      syntax,
      "LIST_DISTINCT is a whole target, and cannot be compared. Use COUNT with a WHERE.",
    );
  }

  #comparison(syntax: Extract<ConditionSyntax, { kind: "compare" }>): Condition {
    const isMirrored = syntax.left.kind === "literal";
    const op = isMirrored ? MIRRORED[syntax.op] : syntax.op;
    const left = this.#compared(isMirrored ? syntax.right : syntax.left);
    const other = this.#asText(isMirrored ? syntax.left : syntax.right);
    if (other.kind === "literal") {
      const as = this.#comparedAs(left, other);
      if (left.type === "text" && typeof other.value !== "string" && op !== "=" && op !== "!=")
        this.#mismatch(left, other);
      return { kind: "compare", op, as, left, right: { kind: "constant", value: this.#constant(left, as, other) } };
    }
    const right = this.#compared(other);
    if (HOLDS[left.type] !== HOLDS[right.type])
      this.names.refuse(
        other,
        `${nameOf(left)} holds ${HOLDS[left.type]}, but ${nameOf(right)} holds ${HOLDS[right.type]}.`,
      );
    return { kind: "compare", op, as: right.type === "float32" ? right.type : left.type, left, right };
  }

  #asText(syntax: ValueSyntax): ValueSyntax {
    if (syntax.kind !== "column" || !syntax.mayBeText) return syntax;
    const [name] = syntax.names;
    return this.names.findMember(this.table, name.value)?.name === name.value ? syntax : { kind: "literal", ...name };
  }

  #comparedAs({ type }: Operand, { value }: LiteralSyntax): ComparedAs {
    return type === "text" && typeof value === "boolean" ? "flag" : type;
  }

  #constant(left: Operand, as: ComparedAs, literal: LiteralSyntax): number | string {
    const { value } = literal;
    if (as === "date") return (typeof value === "string" ? dateOf(value) : undefined) ?? this.#mismatch(left, literal);
    if (as === "text") return typeof value === "boolean" ? this.#mismatch(left, literal) : String(value);
    if (typeof value !== "string") return Number(value);
    if (as === "flag" || !/^-?\d+(?:\.\d+)?$/.test(value)) return this.#mismatch(left, literal);
    const isLongId =
      left.kind === "column" && left.role !== "column" && Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER;
    return isLongId ? value : Number(value);
  }

  #mismatch(left: Operand, literal: LiteralSyntax): never {
    const hint = left.type === "date" ? " Write a date as '2024-05-31' or '2024-05-31T12:00'." : "";
    const problem = `${nameOf(left)} holds ${HOLDS[left.type]}, and cannot be compared with ${printExpression(literal)}.`;
    return this.names.refuse(literal, problem + hint);
  }
}
