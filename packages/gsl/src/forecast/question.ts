import { printQuestion } from "./print-question.ts";
import type { QuestionSyntax } from "./question-syntax.ts";
import { conditionSyntax, type QuestionCondition } from "./question-terms.ts";

/**
 * A question that has been checked against its graph. `String(question)` is its `PREDICT` text.
 *
 * @example
 * const q = questionBuilder(g);
 * const spend = q.predict(q.sum("orders", "price", [0, 28])).forEach("customers");
 * console.log(String(spend)); // PREDICT SUM(orders.price, 0, 28) FOR EACH customers
 */
export class Question {
  readonly #syntax: QuestionSyntax;
  readonly #check: (text: string) => unknown;

  /** @internal */
  constructor(syntax: QuestionSyntax, check: (text: string) => unknown) {
    this.#syntax = syntax;
    this.#check = check;
    check(this.toString());
  }

  /** Only the entities whose past passes. Several calls must all hold. */
  where(condition: QuestionCondition): Question {
    const { where } = this.#syntax;
    const added = conditionSyntax(condition);
    return new Question(
      { ...this.#syntax, where: where ? { kind: "and", offset: 0, parts: [where, added] } : added },
      this.#check,
    );
  }

  /** Its `PREDICT` text. */
  toString(): string {
    return printQuestion(this.#syntax);
  }

  /** Its `PREDICT` text. */
  toJSON(): string {
    return this.toString();
  }
}
