import { type IToken, Lexer } from "chevrotain";
import { exceed } from "../arguments.ts";
import { applyCall, type ErrorLocator } from "../calls.ts";
import { emptyDraft, type GslCall, type PlanDraft } from "../draft.ts";
import { errorAt } from "../error-at.ts";
import { HopgraphError, show } from "../errors.ts";
import { applyEnding, applyModifier, EXACT_CALLS } from "../exact/endings.ts";
import type { ExactQuery } from "../exact/exact-query.ts";
import { finishPlan } from "../finish.ts";
import { LIMITS } from "../limits.ts";
import { Query } from "../query.ts";
import type { Schema } from "../schema.ts";
import { type CallSyntax, GslGrammar } from "./grammar.ts";
import { type SyntaxErrorThrower, toCalls } from "./to-calls.ts";
import { Arrow, CLOSERS, Comma, Lambda, OPENERS, TOKENS } from "./tokens.ts";

let tools: { lexer: Lexer; grammar: GslGrammar } | undefined;

const isExactCall = ({ name }: GslCall): boolean => EXACT_CALLS.includes(name);
const isValues = ({ name }: GslCall): boolean => name === "values";

/** Compiles GSL text, which is parsed and never evaluated. The closing `values()` may be left out. */
export function parse(text: string, schema: Schema): Query {
  const calls = callsIn(text, schema);
  const ending = calls.find(isExactCall);
  if (ending) {
    const message = `${ending.name}() makes an exact query, which has rows and no batches. Run it with g.query() or hopgraph query.`;
    throw errorAt("INVALID_QUERY", text, ending.offset ?? 0, message);
  }
  return new Query(finishPlan(draftOf(calls, schema, locator(text))), schema);
}

/** As `parse`, for an exact query. A chain that does not end as one gives its paths. */
export function parseExact(text: string, schema: Schema): ExactQuery {
  const calls = callsIn(text, schema);
  const locate = locator(text);
  if (!calls.some(isExactCall)) calls.push({ name: "paths", args: [] });
  const end = calls.findIndex(isExactCall);
  const draft = draftOf(calls.slice(0, end), schema, locate);
  let query: ExactQuery | undefined;
  for (const call of calls.slice(end)) {
    try {
      query = query ? applyModifier(query, call) : applyEnding(draft, call);
    } catch (error) {
      throw locate(error, call);
    }
  }
  return query as ExactQuery;
}

/** Whether text ends as an exact query or, with no ending at all, can only be one: it has a bare hop, or no alias. */
export function isExactText(text: string, schema: Schema): boolean {
  const calls = writtenCalls(text, schema);
  if (calls.some(isExactCall)) return true;
  return !calls.some(isValues) && !parsesWith(parse, text, schema) && parsesWith(parseExact, text, schema);
}

function parsesWith(parser: typeof parse | typeof parseExact, text: string, schema: Schema): boolean {
  try {
    return Boolean(parser(text, schema));
  } catch (error) {
    if (error instanceof HopgraphError) return false;
    throw error;
  }
}

/** Characters of the line that are shown on each side of a mistake. */
const locator =
  (text: string): ErrorLocator =>
  (error, { offset = 0 }) =>
    error instanceof HopgraphError ? errorAt(error.code, text, offset, error.message) : error;

const draftOf = (calls: readonly GslCall[], schema: Schema, locate: ErrorLocator): PlanDraft =>
  calls.reduce((next, call) => applyCall(next, call, locate), emptyDraft(schema));

/** The calls before the closing `values()`. */
function callsIn(text: string, schema: Schema): GslCall[] {
  const calls = writtenCalls(text, schema);
  const last = calls[calls.length - 1];
  return calls.length > 1 && isValues(last) && last.args.length === 0 ? calls.slice(0, -1) : calls;
}

function writtenCalls(text: string, schema: Schema): GslCall[] {
  if (typeof text !== "string") throw new HopgraphError("QUERY_SYNTAX", `Expected GSL text, got ${show(text)}.`);
  if (text.length > LIMITS.textLength)
    exceed(`The query has ${text.length} characters; the limit is ${LIMITS.textLength}.`);
  const fail: SyntaxErrorThrower = (offset, message) => {
    throw errorAt("QUERY_SYNTAX", text, offset, message);
  };
  return toCalls(syntaxTree(text, fail), schema, fail);
}

function syntaxTree(text: string, fail: SyntaxErrorThrower): CallSyntax[] {
  // Building the parser takes milliseconds that a program without GSL text should not pay.
  tools ??= {
    lexer: new Lexer(TOKENS, { positionTracking: "onlyOffset", recoveryEnabled: false }),
    grammar: new GslGrammar(),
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
function checkDepth(tokens: readonly IToken[], fail: SyntaxErrorThrower): void {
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
