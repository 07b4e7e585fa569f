import { optionsOf, positiveCount, positiveNumber, refuse } from "../arguments.ts";
import { appendStep, type CallRule, vertexTypeAt } from "../draft.ts";
import { show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { EdgeRoute } from "../plan.ts";
import { edgeChoice, routeFrom, routesAcross } from "../routes.ts";

export const randomWalk: CallRule = (draft, edges, options) => {
  const start = vertexTypeAt(draft, "randomWalk()");
  const given = optionsOf(options, ["length", "p", "q"]);
  const length = positiveCount('"length" of a walk', given.length, LIMITS.walkLength);
  const p = positiveNumber("p", given.p ?? 1);
  const q = positiveNumber("q", given.q ?? 1);

  let type = start;
  const follow = (choice: unknown): EdgeRoute => {
    const { edge, direction } = edgeChoice(draft.schema, choice);
    const route = routeFrom(draft.schema, type, edge, direction);
    type = route.to;
    return route;
  };
  const choices = [edges].flat();
  const routes = choices.map(follow);
  // One edge type that is open both ways between two vertex types is walked to and fro.
  if (routes.length === 1 && type !== start && length > 1) {
    const { edge, direction } = edgeChoice(draft.schema, choices[0]);
    if (routesAcross(draft.schema, edge, direction).length === 2) routes.push(follow(choices[0]));
  }
  const isToAndFro = routes.length === 2 && routes[0].edge === routes[1].edge && routes[0].from !== routes[0].to;
  positiveCount("number of edge types in a walk", routes.length, LIMITS.steps);
  if (length > routes.length && type !== start) {
    refuse(
      `A walk of ${length} steps must repeat its edge types, but they lead from ${show(start)} to ${show(type)}. List the way back as well.`,
    );
  }
  if ((p !== 1 || q !== 1) && routes.length > 1 && !isToAndFro)
    refuse('"p" and "q" are for a walk over one edge type, not a metapath.');
  return appendStep(draft, { kind: "walk", input: draft.at, routes, length, p, q, strategy: "random" });
};
