import { type IToken, Lexer } from "chevrotain";
import { exceed } from "../arguments.ts";
import { errorAt } from "../error-at.ts";
import { HopgraphError, show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { QuestionGrammar } from "./question-grammar.ts";
import type { QuestionSyntax } from "./question-syntax.ts";
import { Close, Not, Numeral, Open, QUESTION_TOKENS } from "./question-tokens.ts";

let tools: { lexer: Lexer; grammar: QuestionGrammar } | undefined;

/** Whether text is meant as a question, even with a wrong first word. GSL never begins with two words. */
export const isQuestionText = (text: string): boolean => /^\s*(?:predict\b|\w+\s+\w)/i.test(text);

function unexpected(char: string): string {
  if (/["'`]/.test(char)) return "This quote is never closed.";
  return `Unexpected character ${show(char)}. Put text in single quotes, and a name with such characters in double quotes.`;
}

/** The parser recurses at each bracket and each NOT. Gives the token at which it would go too deep. */
function tooDeep(tokens: readonly IToken[]): IToken | undefined {
  const outer: number[] = [];
  let depth = 0;
  let negations = 0;
  return tokens.find(({ tokenType }) => {
    if (tokenType === Open) {
      outer.push(depth);
      depth += negations + 1;
    } else if (tokenType === Close) depth = outer.pop() ?? 0;
    negations = tokenType === Not ? negations + 1 : 0;
    return depth + negations > LIMITS.textDepth;
  });
}

export function parseQuestion(text: string): QuestionSyntax {
  if (typeof text !== "string") throw new HopgraphError("QUERY_SYNTAX", `Expected PREDICT text, got ${show(text)}.`);
  if (text.length > LIMITS.textLength)
    exceed(`The question has ${text.length} characters; the limit is ${LIMITS.textLength}.`);
  const fail = (offset: number, message: string): never => {
    throw errorAt("QUERY_SYNTAX", text, offset, message, "Question");
  };
  tools ??= {
    lexer: new Lexer(QUESTION_TOKENS, { positionTracking: "onlyOffset", recoveryEnabled: false }),
    grammar: new QuestionGrammar(),
  };
  const { tokens, errors } = tools.lexer.tokenize(text);
  if (errors.length > 0) fail(errors[0].offset, unexpected(text[errors[0].offset]));
  const deep = tooDeep(tokens);
  if (deep) fail(deep.startOffset, `The question nests deeper than the limit of ${LIMITS.textDepth}.`);
  const huge = tokens.find(({ tokenType, image }) => tokenType === Numeral && !Number.isFinite(Number(image)));
  if (huge) fail(huge.startOffset, "This number is too large.");
  tools.grammar.input = tokens;
  const syntax = tools.grammar.question();
  const [error] = tools.grammar.errors;
  if (error) fail(error.token.startOffset >= 0 ? error.token.startOffset : text.trimEnd().length, error.message);
  return syntax;
}
