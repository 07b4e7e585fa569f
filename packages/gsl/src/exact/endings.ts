import { checkArity, oneOf, refuse } from "../arguments.ts";
import type { GslCall, PlanDraft } from "../draft.ts";
import type { ExactQuestion } from "./exact-plan.ts";
import { ExactQuery } from "./exact-query.ts";
import { matchOf } from "./match.ts";
import { pathsOf } from "./paths.ts";
import { bfsOf, clusterOf, pprOf, reachOf } from "./searches.ts";

/** As with a `CallRule`, its parameters set the most arguments that the call takes. */
type ExactEndingRule = (draft: PlanDraft, ...args: readonly unknown[]) => ExactQuestion;

const match: ExactEndingRule = (draft, triples) =>
  draft.at < 0 ? matchOf(draft.schema, triples) : refuse("match() starts a query, as in g.match([…]).");

/** The calls that make a chain an exact query. */
const ENDINGS = { paths: pathsOf, bfs: bfsOf, reach: reachOf, ppr: pprOf, cluster: clusterOf, match };

export type ExactEndingName = keyof typeof ENDINGS;

const MODIFIERS = ["limit", "count"] as const;
export const EXACT_CALLS: readonly string[] = [...Object.keys(ENDINGS), ...MODIFIERS];

/** Ends a chain. `limit` and `count` do so as `paths` would. */
export function applyEnding(draft: PlanDraft, call: GslCall): ExactQuery {
  if (draft.at < 0 && call.name !== "match") refuse(`A query starts with V(), E() or match(), not ${call.name}().`);
  if (!Object.hasOwn(ENDINGS, call.name)) return applyModifier(applyEnding(draft, { name: "paths", args: [] }), call);
  const ask: ExactEndingRule = ENDINGS[call.name as ExactEndingName];
  checkArity(call.name, call.args, ask.length - 1);
  return new ExactQuery({ question: ask(draft, ...call.args) }, draft.schema);
}

export function applyModifier(query: ExactQuery, call: GslCall): ExactQuery {
  const name = oneOf("step after the end of an exact query,", call.name, MODIFIERS);
  checkArity(call.name, call.args, name === "limit" ? 1 : 0);
  return name === "limit" ? query.limit(call.args[0] as number) : query.count();
}
