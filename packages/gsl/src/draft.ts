import { exceed, refuse } from "./arguments.ts";
import { show } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { type PlanStep, type StepSlotContents, yieldOf } from "./plan.ts";
import type { Schema } from "./schema.ts";

/** One call of a chain. The builder and the text parser both produce these, which is why their plans are equal. */
export interface GslCall {
  readonly name: string;
  readonly args: readonly unknown[];
  /** Where the call stands in GSL text. */
  readonly offset?: number;
}

/** The argument of `each`: the calls of every branch. */
export class BranchCalls {
  constructor(readonly chains: readonly (readonly GslCall[])[]) {}
}

/** A plan under construction. */
export interface PlanDraft {
  readonly schema: Schema;
  readonly steps: readonly PlanStep[];
  /** The step at which the chain stands. */
  readonly at: number;
  /** For each step, the calls that have adjusted it. */
  readonly adjusted: readonly (readonly string[])[];
}

/** What a call does to a draft. A call may have no more arguments than its rule has parameters for. */
export type CallRule = (draft: PlanDraft, ...args: readonly unknown[]) => PlanDraft;

export function emptyDraft(schema: Schema): PlanDraft {
  return { schema, steps: [], at: -1, adjusted: [] };
}

export function currentStep(draft: PlanDraft): PlanStep {
  return draft.steps[draft.at];
}

/** Adds a step and moves to it. */
export function appendStep(draft: PlanDraft, step: PlanStep): PlanDraft {
  if (draft.steps.length === LIMITS.steps) exceed(`The query has more than ${LIMITS.steps} steps, which is the limit.`);
  return { ...draft, steps: [...draft.steps, step], at: draft.steps.length, adjusted: [...draft.adjusted, []] };
}

/** Replaces the current step on behalf of `call`, which may do so only once: a second would hide the first. */
export function setOnce(draft: PlanDraft, call: string, step: PlanStep): PlanDraft {
  const earlier = draft.adjusted[draft.at];
  if (earlier.includes(call)) refuse(`${call}() is given twice for one step. Remove one.`);
  return { ...replaceStep(draft, step), adjusted: draft.adjusted.with(draft.at, [...earlier, call]) };
}

/** Replaces the current step on behalf of a call that adds to it, and so may be repeated. */
export function replaceStep(draft: PlanDraft, step: PlanStep): PlanDraft {
  return { ...draft, steps: draft.steps.with(draft.at, step) };
}

/** The current step, if `call` may follow a step of its kind. */
export function stepOfKind<K extends PlanStep["kind"]>(
  draft: PlanDraft,
  kinds: readonly K[],
  rule: string,
): Extract<PlanStep, { kind: K }> {
  const step = currentStep(draft);
  return kinds.includes(step.kind as K) ? (step as Extract<PlanStep, { kind: K }>) : refuse(rule);
}

/** The current step, if it is one that draws a fan-out. */
export function drawingStep(draft: PlanDraft, call: string): Extract<PlanStep, { kind: "hop" | "negative" }> {
  const rule = `${call}() applies to a hop or to negatives. Put it after a step such as outV(edge).`;
  return stepOfKind(draft, ["hop", "negative"], rule);
}

/** What the current step yields, if `call` can start from it. */
export function yieldAt(draft: PlanDraft, call: string): Extract<StepSlotContents, { kind: "vertices" | "edges" }> {
  const yielded = yieldOf(currentStep(draft));
  if (yielded.kind === "vertices" || yielded.kind === "edges") return yielded;
  const last = { subgraph: "subgraph()", aggregates: "windowAggregate()", metapath: "a walk through several types" };
  return refuse(`${call} cannot follow ${last[yielded.kind]}, which ends its branch.`);
}

/** The vertex type at which the chain stands, which `call` needs. */
export function vertexTypeAt(draft: PlanDraft, call: string): string {
  const yielded = yieldAt(draft, call);
  if (yielded.kind === "vertices") return yielded.type;
  return refuse(
    `${call} starts from vertices, but the chain is at ${show(yielded.route.edge)} edges. Go to one of their ends first, with outV() or inV().`,
  );
}
