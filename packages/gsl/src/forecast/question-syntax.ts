// A question as it is written, before its names are looked up. An `offset` is a position in its text.

export interface Located<T> {
  readonly value: T;
  readonly offset: number;
}

export type NameSyntax = Located<string>;

/** An integer past 2^53 is decimal text. */
export type Literal = number | string | boolean;

export const COMPARATORS = ["=", "!=", "<", "<=", ">", ">="] as const;
export type Comparator = (typeof COMPARATORS)[number];

export interface LiteralSyntax extends Located<Literal> {
  readonly kind: "literal";
}

export interface ColumnSyntax {
  readonly kind: "column";
  readonly offset: number;
  /** Perhaps a table, then any keys, then the column. */
  readonly names: readonly NameSyntax[];
  /** One name in double quotes, which is text unless a column has it. */
  readonly mayBeText?: boolean;
}

export interface AggregateSyntax {
  readonly kind: "aggregate";
  readonly offset: number;
  readonly op: string;
  readonly table: NameSyntax;
  /** Absent for `*`. */
  readonly column?: NameSyntax;
  readonly via: readonly NameSyntax[];
  readonly filter?: ExpressionSyntax;
  readonly start: Located<number>;
  readonly end: Located<number>;
  readonly unit?: NameSyntax;
}

export type ValueSyntax = LiteralSyntax | ColumnSyntax | AggregateSyntax;

export type ConditionSyntax = { readonly offset: number } & (
  | { readonly kind: "compare"; readonly op: Comparator; readonly left: ValueSyntax; readonly right: ValueSyntax }
  | { readonly kind: "in"; readonly left: ValueSyntax; readonly list: readonly LiteralSyntax[] }
  | { readonly kind: "null"; readonly left: ValueSyntax }
  | { readonly kind: "and" | "or"; readonly parts: readonly ExpressionSyntax[] }
  | { readonly kind: "not"; readonly part: ExpressionSyntax }
);

export type ExpressionSyntax = ValueSyntax | ConditionSyntax;

export interface QuestionSyntax {
  readonly target: ExpressionSyntax;
  readonly top?: Located<number>;
  readonly entity: NameSyntax;
  readonly key?: NameSyntax;
  readonly where?: ExpressionSyntax;
}

export const isValueSyntax = (syntax: ExpressionSyntax): syntax is ValueSyntax =>
  syntax.kind === "literal" || syntax.kind === "column" || syntax.kind === "aggregate";
