import { Branches, type Call } from "../draft.ts";
import type { Entry, Expression, Link } from "./grammar.ts";

/** Reports a mistake at an offset of the text. */
export type Fail = (offset: number, message: string) => never;

const CONSTANTS = new Map<string, unknown>([
  ["true", true],
  ["True", true],
  ["false", false],
  ["False", false],
  ["null", undefined],
  ["undefined", undefined],
  ["None", undefined],
]);

/** Turns the syntax tree of a chain into the calls that the builder would have made. */
export function toCalls(links: readonly Link[], fail: Fail): Call[] {
  const plain = (entries: readonly Entry[]): Record<string, unknown> =>
    Object.fromEntries(entries.map(({ key, value }) => [key, toValue(value)]));

  function toValue(expression: Expression): unknown {
    switch (expression.kind) {
      case "literal":
        return expression.value;
      case "list":
        return expression.items.map(toValue);
      case "object":
        return plain(expression.entries);
      case "function": {
        const { body, parameter } = expression;
        return new Branches((body.kind === "list" ? body.items : [body]).map((item) => toBranch(item, parameter)));
      }
      case "chain": {
        const [{ name, args }] = expression.links;
        if (expression.links.length === 1 && !args && CONSTANTS.has(name)) return CONSTANTS.get(name);
        return fail(expression.offset, `${name} is not a value. Put names in quotes: "${name}".`);
      }
    }
  }

  function toBranch(branch: Expression, parameter: string): Call[] {
    if (branch.kind !== "chain" || branch.links[0].name !== parameter || branch.links[0].args) {
      return fail(branch.offset, `A branch starts with the function's parameter, as in ${parameter}.outV().`);
    }
    return branch.links.slice(1).map(toCall);
  }

  /** Python's keyword arguments become the options object that follows the others. */
  function toCall({ name, offset, args }: Link): Call {
    if (!args) return fail(offset + name.length, `Expected "(" after ${name}.`);
    const positional = args.filter(({ key }) => key === undefined).map(({ value }) => toValue(value));
    const named = args.filter(({ key }) => key !== undefined);
    return { name, offset, args: named.length > 0 ? [...positional, plain(named)] : positional };
  }

  // A leading bare name is the graph, whatever it is called.
  return links.slice(links.length > 1 && !links[0].args ? 1 : 0).map(toCall);
}
