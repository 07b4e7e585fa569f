import { listOf, refuse } from "../arguments.ts";
import { show } from "../errors.ts";
import type { Comparator, ConditionSyntax, LiteralSyntax, ValueSyntax } from "./question-syntax.ts";

type Constant = number | bigint | string | boolean | Date;

function literalOf(given: unknown): LiteralSyntax {
  let value = given instanceof Date ? given.toJSON() : given;
  if (typeof value === "bigint") value = Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "string" || typeof value === "boolean" || (typeof value === "number" && Number.isFinite(value)))
    return { kind: "literal", offset: 0, value };
  return refuse(`Expected a number, text, a boolean or a date to compare with, got ${show(value)}.`);
}

export function conditionSyntax(given: unknown): ConditionSyntax {
  if (given instanceof QuestionCondition) return given.syntax;
  return refuse(`Expected a condition, such as q.count("orders", [-90, 0]).gt(0), got ${show(given)}.`);
}

/**
 * A part of a question that is true, false or unknown, as in SQL.
 *
 * @example
 * const q = questionBuilder(g);
 * const isActive = q.count("orders", [-90, 0]).gt(0).and(q.column("customers", "country").eq("NZ"));
 */
export class QuestionCondition {
  /** @internal */
  readonly syntax: ConditionSyntax;

  /** @internal */
  constructor(syntax: ConditionSyntax) {
    this.syntax = syntax;
  }

  /** Both hold. */
  and(other: QuestionCondition): QuestionCondition {
    return this.#joined("and", other);
  }

  /** Either holds. */
  or(other: QuestionCondition): QuestionCondition {
    return this.#joined("or", other);
  }

  /** The opposite. What is unknown stays so. */
  not(): QuestionCondition {
    return new QuestionCondition({ kind: "not", offset: 0, part: this.syntax });
  }

  #joined(kind: "and" | "or", other: QuestionCondition): QuestionCondition {
    const own = "parts" in this.syntax && this.syntax.kind === kind ? this.syntax.parts : [this.syntax];
    return new QuestionCondition({ kind, offset: 0, parts: [...own, conditionSyntax(other)] });
  }
}

/**
 * A column or an aggregate in a question. It is a target as it is, and comparing it makes a condition.
 *
 * @example
 * const q = questionBuilder(g);
 * const spendsMore = q.sum("orders", "price", [0, 28]).gt(100);
 */
export class QuestionValue {
  /** @internal */
  readonly syntax: ValueSyntax;

  /** @internal */
  constructor(syntax: ValueSyntax) {
    this.syntax = syntax;
  }

  /** `=` */
  eq(other: Constant | QuestionValue): QuestionCondition {
    return this.#compared("=", other);
  }

  /** `!=` */
  neq(other: Constant | QuestionValue): QuestionCondition {
    return this.#compared("!=", other);
  }

  /** `<` */
  lt(other: Constant | QuestionValue): QuestionCondition {
    return this.#compared("<", other);
  }

  /** `<=` */
  lte(other: Constant | QuestionValue): QuestionCondition {
    return this.#compared("<=", other);
  }

  /** `>` */
  gt(other: Constant | QuestionValue): QuestionCondition {
    return this.#compared(">", other);
  }

  /** `>=` */
  gte(other: Constant | QuestionValue): QuestionCondition {
    return this.#compared(">=", other);
  }

  /** `IN` */
  within(values: readonly Constant[]): QuestionCondition {
    const list = listOf("values", values).map(literalOf);
    if (list.length === 0) refuse("within() needs at least one value.");
    return new QuestionCondition({ kind: "in", offset: 0, left: this.syntax, list });
  }

  /** `IS NULL` */
  isNull(): QuestionCondition {
    return new QuestionCondition({ kind: "null", offset: 0, left: this.syntax });
  }

  #compared(op: Comparator, other: Constant | QuestionValue): QuestionCondition {
    const right = other instanceof QuestionValue ? other.syntax : literalOf(other);
    return new QuestionCondition({ kind: "compare", offset: 0, op, left: this.syntax, right });
  }
}
