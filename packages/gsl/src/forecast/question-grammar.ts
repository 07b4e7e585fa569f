import { EmbeddedActionsParser, EOF, type IParserErrorMessageProvider, type IToken, tokenLabel } from "chevrotain";
import type {
  AggregateSyntax,
  ColumnSyntax,
  Comparator,
  ExpressionSyntax,
  Literal,
  LiteralSyntax,
  Located,
  NameSyntax,
  QuestionSyntax,
  ValueSyntax,
} from "./question-syntax.ts";
import * as t from "./question-tokens.ts";

const found = (token: IToken): string =>
  token.tokenType === EOF ? "the end of the question" : JSON.stringify(token.image.slice(0, 40));

const AGGREGATE_FORM = " An aggregate is written as SUM(orders.price, 0, 30, days).";
const QUESTION_FORM = " A question is written as PREDICT target [RANK TOP k] FOR EACH table.key [WHERE condition].";

/** For each rule: what it could have begun with, and how it is written. */
const RULES: Readonly<Record<string, { readonly first?: string; readonly form?: string }>> = {
  question: { form: QUESTION_FORM },
  negation: { first: 'a column, an aggregate, NOT or "("' },
  value: { first: "a number, text in single quotes, a column or an aggregate" },
  literal: { first: "a number, text in single quotes, TRUE or FALSE" },
  aggregate: { first: 'a column or "*"', form: AGGREGATE_FORM },
  bound: { first: "a number", form: AGGREGATE_FORM },
};

const mistake = (expected: string, token: IToken, rule: string): string =>
  `Expected ${expected}, found ${found(token)}.${token.tokenType === t.Null ? " Write IS NULL or IS NOT NULL." : (RULES[rule]?.form ?? "")}`;

const MESSAGES: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual, ruleName }) =>
    mistake(expected === t.For ? "FOR EACH" : tokenLabel(expected), actual, ruleName),
  buildNotAllInputParsedMessage: ({ firstRedundant }) =>
    mistake("WHERE, AND, OR, a comparison or the end of the question", firstRedundant, "question"),
  buildNoViableAltMessage: ({ actual, ruleName }) => mistake(RULES[ruleName]?.first ?? "a name", actual[0], ruleName),
  buildEarlyExitMessage: ({ actual, ruleName }) =>
    mistake(ruleName === "list" ? "a number or text in single quotes" : "a name", actual[0], ruleName),
};

const SPELLINGS: Readonly<Record<string, Comparator>> = { "<>": "!=", "==": "=" };

const nameOf = ({ image, startOffset }: IToken): NameSyntax => ({ value: t.unquoted(image), offset: startOffset });

/** An integer that a double cannot hold stays exact, as text, since it may be an id. */
const numeralOf = (image: string): number | string =>
  /^-?\d+$/.test(image) && !Number.isSafeInteger(Number(image)) ? image : Number(image) + 0;

/** The grammar of `PREDICT`. It knows no aggregate, unit or table by name. */
export class QuestionGrammar extends EmbeddedActionsParser {
  constructor() {
    super(t.QUESTION_TOKENS, { errorMessageProvider: MESSAGES, maxLookahead: 1 });
    this.performSelfAnalysis();
  }

  readonly question = this.RULE("question", (): QuestionSyntax => {
    this.CONSUME(t.Predict);
    const target = this.SUBRULE(this.disjunction);
    const top = this.OPTION(() => {
      this.CONSUME(t.Rank);
      this.CONSUME(t.Top);
      const { image, startOffset: offset } = this.CONSUME(t.Numeral);
      return { value: Number(image), offset };
    });
    this.CONSUME(t.For);
    this.CONSUME(t.Each);
    const entity = nameOf(this.CONSUME(t.Identifier));
    const key = this.OPTION1(() => this.CONSUME(t.Dot) && nameOf(this.CONSUME(t.Word)));
    const where = this.OPTION2(() => this.CONSUME(t.Where) && this.SUBRULE1(this.disjunction));
    this.OPTION3(() => this.CONSUME(t.Semicolon));
    return { target, top, entity, key, where };
  });

  private readonly disjunction = this.RULE("disjunction", () => this.joined("or", () => this.conjunction));
  private readonly conjunction = this.RULE("conjunction", () => this.joined("and", () => this.negation));

  private joined(kind: "and" | "or", rule: () => QuestionGrammar["negation"]): ExpressionSyntax {
    const parts = [this.SUBRULE(rule())];
    this.MANY(() => {
      this.CONSUME(kind === "and" ? t.And : t.Or);
      parts.push(this.SUBRULE1(rule()));
    });
    return parts.length === 1 ? parts[0] : { kind, parts, offset: parts[0].offset };
  }

  private readonly negation = this.RULE("negation", (): ExpressionSyntax => {
    return this.OR<ExpressionSyntax>([
      { ALT: () => ({ kind: "not", offset: this.CONSUME(t.Not).startOffset, part: this.SUBRULE(this.negation) }) },
      {
        ALT: () => {
          this.CONSUME(t.Open);
          const inner = this.SUBRULE(this.disjunction);
          this.CONSUME(t.Close);
          return inner;
        },
      },
      { ALT: () => this.SUBRULE(this.comparison) },
    ]);
  });

  private readonly comparison = this.RULE("comparison", (): ExpressionSyntax => {
    const left = this.SUBRULE(this.value);
    const { offset } = left;
    const negated = (not: IToken | undefined, part: ExpressionSyntax): ExpressionSyntax =>
      not ? { kind: "not", offset, part } : part;
    const compare = (): ExpressionSyntax => {
      const { image } = this.CONSUME(t.Comparison);
      return { kind: "compare", offset, op: SPELLINGS[image] ?? image, left, right: this.SUBRULE1(this.value) };
    };
    const among = (): ExpressionSyntax => {
      const not = this.OPTION1(() => this.CONSUME(t.Not));
      this.CONSUME(t.In);
      return negated(not, { kind: "in", offset, left, list: this.SUBRULE(this.list) });
    };
    const isNull = (): ExpressionSyntax => {
      this.CONSUME(t.Is);
      const not = this.OPTION2(() => this.CONSUME1(t.Not));
      this.CONSUME(t.Null);
      return negated(not, { kind: "null", offset, left });
    };
    return this.OPTION(() => this.OR([{ ALT: compare }, { ALT: among }, { ALT: isNull }])) ?? left;
  });

  private readonly list = this.RULE("list", (): LiteralSyntax[] => {
    const list: LiteralSyntax[] = [];
    const quoted = (): LiteralSyntax => ({ kind: "literal", ...nameOf(this.CONSUME(t.Quoted)) });
    this.CONSUME(t.Open);
    this.AT_LEAST_ONE_SEP({
      SEP: t.Comma,
      DEF: () => list.push(this.OR([{ ALT: quoted }, { ALT: () => this.SUBRULE(this.literal) }])),
    });
    this.CONSUME(t.Close);
    return list;
  });

  private readonly literal = this.RULE("literal", (): LiteralSyntax => {
    const alternative = (type: typeof EOF, read: (image: string) => Literal): { ALT: () => LiteralSyntax } => ({
      ALT: () => {
        const { image, startOffset: offset } = this.CONSUME(type);
        return { kind: "literal", offset, value: read(image) };
      },
    });
    return this.OR([
      alternative(t.Numeral, numeralOf),
      alternative(t.Text, t.unquoted),
      alternative(t.True, () => true),
      alternative(t.False, () => false),
    ]);
  });

  private readonly value = this.RULE("value", (): ValueSyntax => {
    const named = (): ValueSyntax => {
      const first = this.CONSUME(t.Identifier);
      return this.OR1<ValueSyntax>([
        { ALT: () => this.SUBRULE(this.aggregate, { ARGS: [first] }) },
        { ALT: () => this.column(first) },
      ]);
    };
    return this.OR<ValueSyntax>([{ ALT: () => this.SUBRULE(this.literal) }, { ALT: named }]);
  });

  private column(first: IToken): ColumnSyntax {
    const names = [nameOf(first)];
    this.MANY(() => this.CONSUME(t.Dot) && names.push(nameOf(this.CONSUME(t.Word))));
    const mayBeText = names.length === 1 && first.tokenType === t.Quoted;
    return { kind: "column", offset: first.startOffset, names, mayBeText };
  }

  private readonly aggregate = this.RULE("aggregate", (op?: IToken): AggregateSyntax => {
    this.CONSUME(t.Open);
    const table = nameOf(this.CONSUME(t.Identifier));
    this.CONSUME(t.Dot);
    const column = this.OR([{ ALT: () => void this.CONSUME(t.Star) }, { ALT: () => nameOf(this.CONSUME(t.Word)) }]);
    const via: NameSyntax[] = [];
    this.OPTION(() => {
      this.CONSUME(t.Via);
      this.AT_LEAST_ONE_SEP({ SEP: t.Dot, DEF: () => via.push(nameOf(this.CONSUME1(t.Word))) });
    });
    const filter = this.OPTION1(() => this.CONSUME(t.Where) && this.SUBRULE(this.disjunction));
    this.CONSUME(t.Comma);
    const start = this.SUBRULE(this.bound);
    this.CONSUME1(t.Comma);
    const end = this.SUBRULE1(this.bound);
    const unit = this.OPTION2(() => this.CONSUME2(t.Comma) && nameOf(this.CONSUME1(t.Identifier)));
    this.CONSUME(t.Close);
    const name = { op: op?.image ?? "", offset: op?.startOffset ?? 0 };
    return { kind: "aggregate", ...name, table, column, via, filter, start, end, unit };
  });

  private readonly bound = this.RULE("bound", (): Located<number> => {
    const token = this.OR([{ ALT: () => this.CONSUME(t.Numeral) }, { ALT: () => this.CONSUME(t.AllThePast) }]);
    const value = token.tokenType === t.AllThePast ? Number.NEGATIVE_INFINITY : Number(token.image) + 0;
    return { value, offset: token.startOffset };
  });
}
