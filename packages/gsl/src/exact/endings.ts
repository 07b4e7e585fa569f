import { checkArity, oneOf, refuse } from "../arguments.ts";
import type { GslCall, PlanDraft } from "../draft.ts";
import type { Question } from "./exact-plan.ts";
import { ExactQuery } from "./exact-query.ts";
import { matchOf } from "./match.ts";
import { pathsOf } from "./paths.ts";
import { bfsOf, clusterOf, pprOf, reachOf } from "./searches.ts";

interface ExactEndingRule {
  readonly arity: number;
  ask(draft: PlanDraft, ...args: readonly unknown[]): Question;
}

/** The calls that make a chain an exact query. */
const ENDINGS = {
  paths: { arity: 0, ask: pathsOf },
  bfs: { arity: 2, ask: bfsOf },
  reach: { arity: 4, ask: reachOf },
  ppr: { arity: 2, ask: pprOf },
  cluster: { arity: 2, ask: clusterOf },
  match: {
    arity: 1,
    ask: (draft, triples) =>
      draft.at < 0 ? matchOf(draft.schema, triples) : refuse("match() starts a query, as in g.match([…])."),
  },
} satisfies Record<string, ExactEndingRule>;

export type ExactEndingName = keyof typeof ENDINGS;

const MODIFIERS = ["limit", "count"] as const;
export const EXACT_CALLS: readonly string[] = [...Object.keys(ENDINGS), ...MODIFIERS];

/** Ends a chain. `limit` and `count` do so as `paths` would. */
export function applyEnding(draft: PlanDraft, call: GslCall): ExactQuery {
  if (draft.at < 0 && call.name !== "match") refuse(`A query starts with V(), E() or match(), not ${call.name}().`);
  if (!Object.hasOwn(ENDINGS, call.name)) return applyModifier(applyEnding(draft, { name: "paths", args: [] }), call);
  const { arity, ask }: ExactEndingRule = ENDINGS[call.name as ExactEndingName];
  checkArity(call.name, call.args, arity);
  return new ExactQuery({ question: ask(draft, ...call.args) }, draft.schema);
}

export function applyModifier(query: ExactQuery, call: GslCall): ExactQuery {
  const name = oneOf("step after the end of an exact query,", call.name, MODIFIERS);
  checkArity(call.name, call.args, name === "limit" ? 1 : 0);
  return name === "limit" ? query.limit(call.args[0] as number) : query.count();
}
