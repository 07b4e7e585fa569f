import { optionsOf, positiveCount, positiveNumber, refuse } from "../arguments.ts";
import { append, type CallRule, vertexTypeAt } from "../draft.ts";
import { show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { edgeChoice, routeFrom } from "../routes.ts";

export const randomWalk: CallRule = {
  arity: 2,
  apply(draft, [edges, options]) {
    const start = vertexTypeAt(draft, "randomWalk()");
    const given = optionsOf(options, ["length", "p", "q"]);
    const length = positiveCount('"length" of a walk', given.length, LIMITS.walkLength);
    const [p, q] = [positiveNumber("p", given.p ?? 1), positiveNumber("q", given.q ?? 1)];

    let type = start;
    const routes = [edges].flat().map((choice) => {
      const { edge, direction } = edgeChoice(draft.schema, choice);
      const route = routeFrom(draft.schema, type, edge, direction);
      type = route.to;
      return route;
    });
    positiveCount("number of edge types in a walk", routes.length, LIMITS.steps);
    if (length > routes.length && type !== start) {
      refuse(
        `A walk of ${length} steps must repeat its edge types, but they lead from ${show(start)} to ${show(type)}. List the way back as well.`,
      );
    }
    if ((p !== 1 || q !== 1) && routes.length > 1)
      refuse('"p" and "q" are for a walk over one edge type, not a metapath.');
    return append(draft, { kind: "walk", input: draft.at, routes, length, p, q, strategy: "random" });
  },
};
