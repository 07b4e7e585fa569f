import { refuse } from "../arguments.ts";
import { appendStep, type CallRule, type PlanDraft, vertexTypeAt, yieldAt } from "../draft.ts";
import type { HopStep, Route } from "../plan.ts";
import { edgeType, routeFrom } from "../routes.ts";

function hop(
  draft: PlanDraft,
  call: string,
  edge: unknown,
  direction: "out" | "in",
  yields: HopStep["yields"],
): PlanDraft {
  const route = routeFrom(draft.schema, vertexTypeAt(draft, call), edgeType(draft.schema, edge), direction);
  return appendStep(draft, {
    kind: "hop",
    input: draft.at,
    route,
    yields,
    fanout: "all",
    strategy: "random",
    pad: "mask",
  });
}

function endpoint(draft: PlanDraft, route: Route, end: "src" | "dst"): PlanDraft {
  return appendStep(draft, { kind: "endpoint", input: draft.at, end, type: end === "src" ? route.from : route.to });
}

/** `outV` and `inV`: from vertices a hop, from edges one of their ends. */
function toVertices(direction: "out" | "in"): CallRule {
  return {
    arity: 1,
    apply(draft, [edge]) {
      const yielded = yieldAt(draft, `${direction}V()`);
      if (yielded.kind === "edges" && edge === undefined)
        return endpoint(draft, yielded.route, direction === "out" ? "src" : "dst");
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
    const yielded = yieldAt(draft, "otherV()");
    return yielded.kind === "edges"
      ? endpoint(draft, yielded.route, "dst")
      : refuse("otherV() follows edges, such as those of outE() or inE().");
  },
};
