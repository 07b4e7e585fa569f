import { isRecord, oneOf, optionsOf, positiveCount, positiveNumber, refuse } from "../arguments.ts";
import type { PlanDraft } from "../draft.ts";
import { show } from "../errors.ts";
import { conditionOn } from "../fields.ts";
import { LIMITS } from "../limits.ts";
import { edgeChoice, reachableTypes, routesOver } from "../routes.ts";
import type { BfsSearch, ClusterSearch, PageRankSearch, PprSearch, ReachSearch, RootedSearch } from "./exact-plan.ts";
import { checkExact, sourceVariable } from "./paths.ts";

function localSearch(draft: PlanDraft, call: string, edges: unknown): RootedSearch {
  checkExact(draft);
  const { schema, steps } = draft;
  const [source] = steps;
  if (steps.length > 1 || source.kind !== "V") refuse(`${call}() starts from V(), which only has() may narrow.`);
  if (source.select) refuse(`${call}() gives ids alone. Remove select().`);
  const choices = [edges].flat().map((edge) => edgeChoice(schema, edge));
  if (choices.length === 0) refuse(`${call}() needs at least one edge type.`);
  const types = reachableTypes(schema, [source.type], choices);
  const routes = routesOver(schema, choices).filter(({ from }) => types.includes(from));
  return { roots: sourceVariable(source), routes, types };
}

const depthOf = (value: unknown): number => (value === 0 ? 0 : positiveCount("depth", value, LIMITS.vertices));

export function bfsOf(draft: PlanDraft, edges: unknown, depth: unknown): BfsSearch {
  return { kind: "bfs", ...localSearch(draft, "bfs", edges), depth: depthOf(depth) };
}

export function reachOf(draft: PlanDraft, edges: unknown, depth: unknown, tests: unknown, given: unknown): ReachSearch {
  const local = localSearch(draft, "reach", edges);
  const reached = new Set(local.routes.map(({ to }) => to));
  const defaults = reached.size === 1 ? local.routes[0].to : local.roots.type;
  const type = oneOf("type of target", optionsOf(given, ["type"]).type ?? defaults, local.types);
  const has = [tests].flat().map((test) => {
    if (!isRecord(test) || !("field" in test))
      refuse(`reach() takes tests of the target, such as has("id", 9), got ${show(test)}.`);
    return conditionOn(draft.schema, [{ of: "nodes", type }], test.field, test.predicate);
  });
  return { kind: "reach", ...local, depth: depthOf(depth), targets: { name: "target", type, has } };
}

function pageRankOptions(
  options: unknown,
  defaults: Pick<PageRankSearch, "top" | "epsilon">,
): Omit<PageRankSearch, keyof RootedSearch> {
  const given = optionsOf(options, ["top", "restart", "epsilon"]);
  const { top = defaults.top, restart = 0.15, epsilon = defaults.epsilon } = given;
  const chance = positiveNumber("restart", restart);
  if (chance > 1) refuse(`"restart" is a probability, and cannot be ${chance}.`);
  const count = positiveCount('"top"', top, LIMITS.vertices);
  return { top: count, restart: chance, epsilon: positiveNumber("epsilon", epsilon) };
}

export function pprOf(draft: PlanDraft, edges: unknown, options: unknown): PprSearch {
  return { kind: "ppr", ...localSearch(draft, "ppr", edges), ...pageRankOptions(options, { top: 20, epsilon: 1e-6 }) };
}

/** Conductance is defined on an undirected graph, so edges are crossed both ways whatever is asked. */
export function clusterOf(draft: PlanDraft, edges: unknown, options: unknown): ClusterSearch {
  const bothWays = [edges].flat().map((choice) => ({ ...edgeChoice(draft.schema, choice), direction: "both" }));
  const search = localSearch(draft, "cluster", bothWays);
  return { kind: "cluster", ...search, ...pageRankOptions(options, { top: 1000, epsilon: 1e-5 }) };
}
