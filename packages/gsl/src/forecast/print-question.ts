import type { AggregateSyntax, ExpressionSyntax, Literal, NameSyntax, QuestionSyntax } from "./question-syntax.ts";
import { PLAIN_NAME, RESERVED } from "./question-tokens.ts";

const IS_PLAIN = new RegExp(`^${PLAIN_NAME.source}$`);

const inQuotes = (text: string, quote: string): string => quote + text.replaceAll(quote, quote + quote) + quote;

/** Names with dots between them, each in quotes if it needs them. */
export function printNames(names: readonly string[], quote = '"'): string {
  const isPlain = (name: string, at: number): boolean =>
    IS_PLAIN.test(name) && (at > 0 || !RESERVED.some((word) => word.name === name.toUpperCase()));
  return names.map((name, at) => (isPlain(name, at) ? name : inQuotes(name, quote))).join(".");
}

const dotted = (names: readonly (NameSyntax | undefined)[], quote?: string): string =>
  printNames(
    names.flatMap((name) => name?.value ?? []),
    quote,
  );

const printLiteral = (value: Literal): string =>
  typeof value === "string" ? inQuotes(value, "'") : typeof value === "boolean" ? `${value}`.toUpperCase() : `${value}`;

function printAggregate({ op, table, column, via, filter, start, end, unit }: AggregateSyntax): string {
  const rows = [
    column ? dotted([table, column]) : `${dotted([table])}.*`,
    ...(via.length > 0 ? ["VIA", dotted(via)] : []),
    ...(filter ? ["WHERE", printExpression(filter)] : []),
  ];
  const bounds = [start, end].map(({ value }) => (value === Number.NEGATIVE_INFINITY ? "-INF" : value));
  return `${op.toUpperCase()}(${[rows.join(" "), ...bounds, ...(unit ? [dotted([unit]).toLowerCase()] : [])].join(", ")})`;
}

const bracketed = (part: ExpressionSyntax, within: string): string =>
  (part.kind === "or" || part.kind === "and") && part.kind !== within && within !== "or"
    ? `(${printExpression(part)})`
    : printExpression(part);

/** `not` is for the two forms that have their NOT inside. */
export function printExpression(syntax: ExpressionSyntax, not = ""): string {
  switch (syntax.kind) {
    case "literal":
      return printLiteral(syntax.value);
    case "column":
      if (syntax.mayBeText) return inQuotes(syntax.names[0].value, '"');
      return dotted(syntax.names, syntax.names.length === 1 ? "`" : '"');
    case "aggregate":
      return printAggregate(syntax);
    case "compare":
      return `${printExpression(syntax.left)} ${syntax.op} ${printExpression(syntax.right)}`;
    case "in":
      return `${printExpression(syntax.left)} ${not}IN (${syntax.list.map(({ value }) => printLiteral(value)).join(", ")})`;
    case "null":
      return `${printExpression(syntax.left)} IS ${not}NULL`;
    case "not":
      if (syntax.part.kind === "in" || syntax.part.kind === "null") return printExpression(syntax.part, "NOT ");
      return `NOT ${bracketed(syntax.part, "not")}`;
    default:
      return syntax.parts.map((part) => bracketed(part, syntax.kind)).join(` ${syntax.kind.toUpperCase()} `);
  }
}

/** Text that parses back to the same question. */
export function printQuestion({ target, top, entity, key, where }: QuestionSyntax): string {
  return [
    `PREDICT ${printExpression(target)}`,
    ...(top ? [`RANK TOP ${top.value}`] : []),
    `FOR EACH ${dotted([entity, key])}`,
    ...(where ? [`WHERE ${printExpression(where)}`] : []),
  ].join(" ");
}
