import { EmbeddedActionsParser, EOF, type IParserErrorMessageProvider, type IToken, tokenLabel } from "chevrotain";
import * as t from "./tokens.ts";

/** One name in a dotted chain, with its arguments if it is called. */
export interface CallSyntax {
  readonly name: string;
  readonly offset: number;
  readonly args?: readonly ArgumentSyntax[];
}

/** An argument or an object's member. `key` is absent for a positional argument. */
export interface ArgumentSyntax {
  readonly key?: string;
  readonly value: ExpressionSyntax;
}

export type ExpressionSyntax = { readonly offset: number } & (
  | { readonly kind: "literal"; readonly value: string | number | bigint }
  | { readonly kind: "list"; readonly items: readonly ExpressionSyntax[] }
  | { readonly kind: "object"; readonly entries: readonly ArgumentSyntax[] }
  | { readonly kind: "chain"; readonly links: readonly CallSyntax[] }
  | { readonly kind: "function"; readonly parameter: string; readonly body: ExpressionSyntax }
);

const found = (token: IToken): string =>
  token.tokenType === EOF ? "the end of the query" : JSON.stringify(token.image.slice(0, 40));

const MESSAGES: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual }) => `Expected ${tokenLabel(expected)}, found ${found(actual)}.`,
  buildNotAllInputParsedMessage: ({ firstRedundant }) => `Expected "." and a step, found ${found(firstRedundant)}.`,
  buildNoViableAltMessage: ({ actual, ruleName }) =>
    `Expected ${ruleName === "query" || ruleName === "member" ? "a name" : "a value"}, found ${found(actual[0])}.`,
  buildEarlyExitMessage: ({ actual }) => `Expected a name, found ${found(actual[0])}.`,
};

/** The expressions that JavaScript and Python need to write a chain, and no others. It knows no step by name. */
export class GslGrammar extends EmbeddedActionsParser {
  constructor() {
    super(t.TOKENS, { errorMessageProvider: MESSAGES, maxLookahead: 4 });
    this.performSelfAnalysis();
  }

  readonly query = this.RULE("query", (): CallSyntax[] => {
    const links = this.OR([
      { ALT: () => this.SUBRULE(this.chain) },
      {
        // Python needs brackets around a chain that runs over several lines.
        ALT: () => {
          this.CONSUME(t.OpenRound);
          const inner = this.SUBRULE1(this.chain);
          this.CONSUME(t.CloseRound);
          return inner;
        },
      },
    ]);
    this.OPTION(() => this.CONSUME(t.Semicolon));
    return links;
  });

  private readonly chain = this.RULE("chain", (): CallSyntax[] => {
    const links: CallSyntax[] = [];
    this.AT_LEAST_ONE_SEP({
      SEP: t.Dot,
      DEF: () => {
        const { image: name, startOffset: offset } = this.CONSUME(t.Name);
        const args = this.OPTION(() => {
          this.CONSUME(t.OpenRound);
          const entries = this.separated(() => this.SUBRULE(this.argument));
          this.CONSUME(t.CloseRound);
          return entries;
        });
        links.push({ name, offset, args });
      },
    });
    return links;
  });

  private readonly argument = this.RULE("argument", (): ArgumentSyntax => {
    const key = this.OPTION(() => {
      const { image } = this.CONSUME(t.Name);
      this.CONSUME(t.Equals);
      return image;
    });
    return { key, value: this.SUBRULE(this.expression) };
  });

  private readonly member = this.RULE("member", (): ArgumentSyntax => {
    const key = this.OR([
      { ALT: () => this.CONSUME(t.Name).image },
      { ALT: () => t.textValue(this.CONSUME(t.Text).image) },
    ]);
    this.CONSUME(t.Colon);
    return { key, value: this.SUBRULE(this.expression) };
  });

  private readonly expression = this.RULE("expression", (): ExpressionSyntax => {
    const offset = this.RECORDING_PHASE ? 0 : this.LA(1).startOffset;
    return this.OR<ExpressionSyntax>([
      { ALT: () => this.SUBRULE(this.function) },
      { ALT: () => this.SUBRULE(this.list) },
      { ALT: () => this.SUBRULE(this.tuple) },
      { ALT: () => this.SUBRULE(this.object) },
      { ALT: () => ({ kind: "chain", offset, links: this.SUBRULE(this.chain) }) },
      { ALT: () => ({ kind: "literal", offset, value: t.textValue(this.CONSUME(t.Text).image) }) },
      { ALT: () => ({ kind: "literal", offset, value: t.numeralValue(this.CONSUME(t.Numeral).image) }) },
    ]);
  });

  private readonly function = this.RULE("function", (): ExpressionSyntax => {
    const { image: parameter, startOffset: offset } = this.OR([
      {
        ALT: () => {
          this.CONSUME(t.Lambda);
          const name = this.CONSUME(t.Name);
          this.CONSUME(t.Colon);
          return name;
        },
      },
      {
        ALT: () => {
          const name = this.CONSUME1(t.Name);
          this.CONSUME(t.Arrow);
          return name;
        },
      },
      {
        ALT: () => {
          this.CONSUME(t.OpenRound);
          const name = this.CONSUME2(t.Name);
          this.CONSUME(t.CloseRound);
          this.CONSUME1(t.Arrow);
          return name;
        },
      },
    ]);
    return { kind: "function", offset, parameter, body: this.SUBRULE(this.expression) };
  });

  private readonly list = this.RULE("list", () => this.bracketed(t.OpenSquare, t.CloseSquare));
  private readonly tuple = this.RULE("tuple", () => this.bracketed(t.OpenRound, t.CloseRound));

  private readonly object = this.RULE("object", (): ExpressionSyntax => {
    const offset = this.CONSUME(t.OpenCurly).startOffset;
    const entries = this.separated(() => this.SUBRULE(this.member));
    this.CONSUME(t.CloseCurly);
    return { kind: "object", offset, entries };
  });

  private bracketed(open: typeof EOF, close: typeof EOF): ExpressionSyntax {
    const offset = this.CONSUME(open).startOffset;
    const items = this.separated(() => this.SUBRULE(this.expression));
    this.CONSUME(close);
    return { kind: "list", offset, items };
  }

  /** Items with commas between them, and perhaps one after the last. */
  private separated<T>(item: () => T): T[] {
    const items: T[] = [];
    let more = true;
    this.MANY({
      GATE: () => more,
      DEF: () => {
        items.push(item());
        more = this.OPTION9(() => this.CONSUME9(t.Comma)) !== undefined;
      },
    });
    return items;
  }
}
