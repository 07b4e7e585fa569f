import { refuse } from "../arguments.ts";
import { append, type CallRule, type Draft, heldAt, vertexTypeAt } from "../draft.ts";
import type { HopStep, Route } from "../plan.ts";
import { edgeType, routeFrom } from "../routes.ts";

function hop(draft: Draft, call: string, edge: unknown, direction: "out" | "in", yields: HopStep["yields"]): Draft {
  const route = routeFrom(draft.schema, vertexTypeAt(draft, call), edgeType(draft.schema, edge), direction);
  return append(draft, { kind: "hop", input: draft.at, route, yields, fanout: "all", strategy: "random", pad: "mask" });
}

function endpoint(draft: Draft, route: Route, end: "src" | "dst"): Draft {
  return append(draft, { kind: "endpoint", input: draft.at, end, type: end === "src" ? route.from : route.to });
}

/** `outV` and `inV`: from vertices a hop, from edges one of their ends. */
function toVertices(direction: "out" | "in"): CallRule {
  return {
    arity: 1,
    apply(draft, [edge]) {
      const held = heldAt(draft, `${direction}V()`);
      if (held.kind === "edges" && edge === undefined)
        return endpoint(draft, held.route, direction === "out" ? "src" : "dst");
      return hop(draft, `${direction}V(edge)`, edge, direction, "vertices");
    },
  };
}

export const outV = toVertices("out");
export const inV = toVertices("in");
export const outE: CallRule = { arity: 1, apply: (draft, [edge]) => hop(draft, "outE()", edge, "out", "edges") };
export const inE: CallRule = { arity: 1, apply: (draft, [edge]) => hop(draft, "inE()", edge, "in", "edges") };

export const otherV: CallRule = {
  arity: 0,
  apply(draft) {
    const held = heldAt(draft, "otherV()");
    return held.kind === "edges"
      ? endpoint(draft, held.route, "dst")
      : refuse("otherV() follows edges, such as those of outE() or inE().");
  },
};
