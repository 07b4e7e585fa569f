import { checkArity, oneOf, refuse } from "./arguments.ts";
import { BranchCalls, type CallRule, type GslCall, type PlanDraft } from "./draft.ts";
import { EXACT_CALLS } from "./exact/endings.ts";
import { filter, has } from "./steps/filters.ts";
import { inE, inV, otherV, outE, outV } from "./steps/hops.ts";
import { inNeg, neg, outNeg, where } from "./steps/negatives.ts";
import { aggregate, alias, select } from "./steps/results.ts";
import { by, pad, sample } from "./steps/sampling.ts";
import { batch, E, shuffle, temporal, V } from "./steps/sources.ts";
import { subgraph } from "./steps/subgraph.ts";
import { randomWalk } from "./steps/walk.ts";
import { windowAggregate } from "./steps/window.ts";

const RULES = {
  ...{ V, E, batch, shuffle, temporal },
  ...{ outV, inV, outE, inE, otherV },
  ...{ outNeg, inNeg, neg, where, randomWalk, subgraph, windowAggregate },
  ...{ sample, by, pad, filter, has },
  ...{ select, aggregate, alias },
} satisfies Record<string, CallRule>;

export type CallName = keyof typeof RULES | "each";

const NAMES = [...Object.keys(RULES), "each"] as CallName[];
/** An unknown name may also be a misspelt ending of an exact query. */
const SUGGESTED_NAMES = [...NAMES, ...EXACT_CALLS];

/** Lets GSL text add the line and column of a call to the error that it caused. */
export type ErrorLocator = (error: unknown, call: GslCall) => unknown;

/** Checks a call against the schema and applies it. */
export function applyCall(draft: PlanDraft, call: GslCall, locate: ErrorLocator = (error) => error): PlanDraft {
  const [branches] = call.args;
  if (call.name === "each" && branches instanceof BranchCalls && call.args.length === 1 && draft.at >= 0) {
    return branches.chains.reduce(
      (fork, chain) => ({ ...chain.reduce((next, inner) => applyCall(next, inner, locate), fork), at: draft.at }),
      draft,
    );
  }
  try {
    return applyRule(draft, call);
  } catch (error) {
    throw locate(error, call);
  }
}

function applyRule(draft: PlanDraft, { name: given, args }: GslCall): PlanDraft {
  if (given === "values")
    refuse("values() only ends the whole chain, and takes nothing. Map batches as you read them.");
  const name = oneOf("step", given, EXACT_CALLS.includes(given) ? NAMES : SUGGESTED_NAMES) as CallName;
  if (draft.at < 0 && name !== "V" && name !== "E") refuse(`A query starts with V() or E(), not ${name}().`);
  if (name === "each") refuse('each() takes a function that returns branches: each(e => [e.outV().alias("a"), …]).');
  const rule: CallRule = RULES[name];
  if (name !== "select") checkArity(name, args, rule.length - 1);
  return rule(draft, ...args);
}
