import { refuse } from "./arguments.ts";
import { HopgraphError, show } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { type Step, type Yield, yieldOf } from "./plan.ts";
import type { Schema } from "./schema.ts";

/** One call of a chain. The builder and the text parser both produce these, which is why their plans are equal. */
export interface Call {
  readonly name: string;
  readonly args: readonly unknown[];
  /** Where the call stands in GSL text. */
  readonly offset?: number;
}

/** The argument of `each`: the calls of every branch. */
export class Branches {
  constructor(readonly chains: readonly (readonly Call[])[]) {}
}

/** A plan under construction. */
export interface Draft {
  readonly schema: Schema;
  readonly steps: readonly Step[];
  /** The step at which the chain stands. */
  readonly at: number;
  /** For each step, the calls that have adjusted it. */
  readonly adjusted: readonly (readonly string[])[];
}

/** What a call does to a draft. */
export interface CallRule {
  /** The most arguments that it takes. */
  readonly arity: number;
  apply(draft: Draft, args: readonly unknown[]): Draft;
}

export function emptyDraft(schema: Schema): Draft {
  return { schema, steps: [], at: -1, adjusted: [] };
}

export function current(draft: Draft): Step {
  return draft.steps[draft.at];
}

/** Adds a step and moves to it. */
export function append(draft: Draft, step: Step): Draft {
  if (draft.steps.length === LIMITS.steps) {
    throw new HopgraphError("LIMIT_EXCEEDED", `The query has more than ${LIMITS.steps} steps, which is the limit.`);
  }
  return { ...draft, steps: [...draft.steps, step], at: draft.steps.length, adjusted: [...draft.adjusted, []] };
}

/** Replaces the current step on behalf of `call`, which may do so only once: a second would hide the first. */
export function adjust(draft: Draft, call: string, step: Step): Draft {
  const earlier = draft.adjusted[draft.at];
  if (earlier.includes(call)) refuse(`${call}() is given twice for one step. Remove one.`);
  return { ...amend(draft, step), adjusted: draft.adjusted.with(draft.at, [...earlier, call]) };
}

/** Replaces the current step on behalf of a call that adds to it, and so may be repeated. */
export function amend(draft: Draft, step: Step): Draft {
  return { ...draft, steps: draft.steps.with(draft.at, step) };
}

/** The current step, if `call` may follow a step of its kind. */
export function stepOfKind<K extends Step["kind"]>(
  draft: Draft,
  kinds: readonly K[],
  rule: string,
): Extract<Step, { kind: K }> {
  const step = current(draft);
  return kinds.includes(step.kind as K) ? (step as Extract<Step, { kind: K }>) : refuse(rule);
}

/** What the chain holds, if `call` can start from it. */
export function heldAt(draft: Draft, call: string): Extract<Yield, { kind: "vertices" | "edges" }> {
  const held = yieldOf(current(draft));
  if (held.kind === "vertices" || held.kind === "edges") return held;
  return refuse(
    `${call} cannot follow ${held.kind === "subgraph" ? "subgraph()" : "a walk through several types"}, which ends its branch.`,
  );
}

/** The vertex type at which the chain stands, which `call` needs. */
export function vertexTypeAt(draft: Draft, call: string): string {
  const held = heldAt(draft, call);
  if (held.kind === "vertices") return held.type;
  return refuse(
    `${call} starts from vertices, but the chain is at ${show(held.route.edge)} edges. Go to one of their ends first, with outV() or inV().`,
  );
}
