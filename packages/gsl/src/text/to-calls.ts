import { BranchCalls, type GslCall } from "../draft.ts";
import { choices, HopgraphError, show } from "../errors.ts";
import { degree, has } from "../field-tests.ts";
import { ENUMERATIONS, fromPython } from "../graphlearn.ts";
import { OPERATORS, type PredicateOp, predicate } from "../predicates.ts";
import type { Schema } from "../schema.ts";
import type { ArgumentSyntax, CallSyntax, ExpressionSyntax } from "./grammar.ts";

/** Reports a mistake at an offset of the text. */
export type SyntaxErrorThrower = (offset: number, message: string) => never;

const CONSTANTS = new Map<string, unknown>([
  ...Object.entries({ true: true, false: false, null: undefined, undefined }),
  ...Object.entries({ True: true, False: false, None: undefined }),
]);

/** The functions beside predicates. What they make is checked by the step that takes it. */
const FUNCTIONS = new Map<string, (first: never, second: never) => unknown>(Object.entries({ degree, has }));

/** Turns the syntax tree of a chain into the calls that the builder would have made. */
export function toCalls(links: readonly CallSyntax[], schema: Schema, fail: SyntaxErrorThrower): GslCall[] {
  const plain = (entries: readonly ArgumentSyntax[]): Record<string, unknown> =>
    Object.fromEntries(entries.map(({ key, value }) => [key, toValue(value)]));

  function toValue(expression: ExpressionSyntax): unknown {
    switch (expression.kind) {
      case "literal":
        return expression.value;
      case "list":
        return expression.items.map(toValue);
      case "object":
        return plain(expression.entries);
      case "function": {
        const { body, parameter } = expression;
        return new BranchCalls((body.kind === "list" ? body.items : [body]).map((item) => toBranch(item, parameter)));
      }
      case "chain":
        return toNamed(expression.links);
    }
  }

  /** A constant, a function, a predicate with or without Gremlin's `P.`, or one of GraphLearn's enumerations. */
  function toNamed(chain: readonly CallSyntax[]): unknown {
    const { name, args, offset } = chain[chain.length - 1];
    const isPath = chain.slice(0, -1).every((link) => !link.args);
    if (isPath && !args && CONSTANTS.has(name)) return CONSTANTS.get(name);
    if (isPath && !args && chain.length > 1 && ENUMERATIONS.has(name)) return ENUMERATIONS.get(name);
    if (!isPath || !args)
      return fail(chain[0].offset, `${chain[0].name} is not a value. Put names in quotes: "${chain[0].name}".`);
    const values = args.map(({ value }) => toValue(value));
    const make = FUNCTIONS.get(name);
    if (make && values.length > 2) fail(offset, `${name}() takes at most 2 arguments, got ${values.length}.`);
    if (make) return make(values[0] as never, values[1] as never);
    const op = name.replace(/_$/, "");
    if (!OPERATORS.includes(op as PredicateOp))
      fail(offset, `Unknown predicate ${show(name)}. ${choices(name, OPERATORS)}`);
    return predicate(op as PredicateOp, values);
  }

  function toBranch(branch: ExpressionSyntax, parameter: string): GslCall[] {
    if (branch.kind !== "chain" || branch.links[0].name !== parameter || branch.links[0].args) {
      return fail(branch.offset, `A branch starts with the function's parameter, as in ${parameter}.outV().`);
    }
    return branch.links.slice(1).map(toCall);
  }

  function toCall({ name, offset, args }: CallSyntax): GslCall {
    if (!args) return fail(offset + name.length, `Expected "(" after ${name}.`);
    const positional = args.filter(({ key }) => key === undefined).map(({ value }) => toValue(value));
    try {
      return { ...fromPython(name, positional, plain(args.filter(({ key }) => key !== undefined)), schema), offset };
    } catch (error) {
      if (error instanceof HopgraphError && error.code === "INVALID_QUERY") fail(offset, error.message);
      throw error;
    }
  }

  // A leading bare name is the graph, whatever it is called.
  return links.slice(links.length > 1 && !links[0].args ? 1 : 0).map(toCall);
}
