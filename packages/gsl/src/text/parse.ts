import { type IToken, Lexer } from "chevrotain";
import { applyCall } from "../calls.ts";
import { type Call, emptyDraft } from "../draft.ts";
import { HopgraphError, show } from "../errors.ts";
import { finish } from "../finish.ts";
import { LIMITS } from "../limits.ts";
import { Query } from "../query.ts";
import type { Schema } from "../schema.ts";
import { Grammar, type Link } from "./grammar.ts";
import { errorAt } from "./position.ts";
import { type Fail, toCalls } from "./to-calls.ts";
import { Arrow, CLOSERS, Comma, Lambda, OPENERS, TOKENS } from "./tokens.ts";

let tools: { lexer: Lexer; grammar: Grammar } | undefined;

/** Compiles GSL text, which is parsed and never evaluated. The closing `values()` may be left out. */
export function parse(text: string, schema: Schema): Query {
  if (typeof text !== "string") throw new HopgraphError("QUERY_SYNTAX", `Expected GSL text, got ${show(text)}.`);
  if (text.length > LIMITS.textLength) {
    throw new HopgraphError(
      "LIMIT_EXCEEDED",
      `The query has ${text.length} characters; the limit is ${LIMITS.textLength}.`,
    );
  }
  const fail: Fail = (offset, message) => {
    throw errorAt("QUERY_SYNTAX", text, offset, message);
  };
  const calls = toCalls(syntaxTree(text, fail), schema, fail);
  if (calls.length > 1 && calls.at(-1)?.name === "values" && calls.at(-1)?.args.length === 0) calls.pop();

  const locate = (error: unknown, { offset = 0 }: Call): unknown =>
    error instanceof HopgraphError ? errorAt(error.code, text, offset, error.message) : error;
  const draft = calls.reduce((next, call) => applyCall(next, call, locate), emptyDraft(schema));
  return new Query(finish(draft), schema);
}

function syntaxTree(text: string, fail: Fail): Link[] {
  // Building the parser takes milliseconds that a program without GSL text should not pay.
  tools ??= {
    lexer: new Lexer(TOKENS, { positionTracking: "onlyOffset", recoveryEnabled: false }),
    grammar: new Grammar(),
  };
  const { tokens, errors } = tools.lexer.tokenize(text);
  if (errors.length > 0) {
    const char = text[errors[0].offset];
    fail(errors[0].offset, /["']/.test(char) ? "This quote is never closed." : `Unexpected character ${show(char)}.`);
  }
  checkDepth(tokens, fail);
  tools.grammar.input = tokens;
  const links = tools.grammar.query();
  const [error] = tools.grammar.errors;
  if (error) fail(error.token.startOffset >= 0 ? error.token.startOffset : text.trimEnd().length, error.message);
  return links;
}

/** The parser recurses at each bracket and each function, so their depth is bounded before it starts. */
function checkDepth(tokens: readonly IToken[], fail: Fail): void {
  const outer: number[] = [];
  let depth = 0;
  for (const { tokenType, startOffset } of tokens) {
    if (OPENERS.includes(tokenType)) outer.push(depth++);
    else if (CLOSERS.includes(tokenType)) depth = outer.pop() ?? 0;
    else if (tokenType === Arrow || tokenType === Lambda) depth++;
    else if (tokenType === Comma) depth = (outer.at(-1) ?? 0) + 1;
    if (depth > LIMITS.textDepth) fail(startOffset, `The query nests deeper than the limit of ${LIMITS.textDepth}.`);
  }
}
