import { refuse } from "../arguments.ts";
import { appendStep, type CallRule, type PlanDraft, vertexTypeAt, yieldAt } from "../draft.ts";
import type { EdgeRoute, HopStep } from "../plan.ts";
import { edgeType, routeFrom } from "../routes.ts";

function endpoint(draft: PlanDraft, route: EdgeRoute, end: "src" | "dst"): PlanDraft {
  return appendStep(draft, { kind: "endpoint", input: draft.at, end, type: end === "src" ? route.from : route.to });
}

/** A hop. From edges, `outV()` and `inV()` without an argument go to one of their ends instead. */
function hop(direction: "out" | "in", yields: HopStep["yields"]): CallRule {
  return (draft, edge) => {
    const yielded = yieldAt(draft, `${direction}${yields === "edges" ? "E" : "V"}()`);
    if (yields === "vertices" && yielded.kind === "edges" && edge === undefined)
      return endpoint(draft, yielded.route, direction === "out" ? "src" : "dst");
    const type = vertexTypeAt(draft, `${direction}${yields === "edges" ? "E()" : "V(edge)"}`);
    const route = routeFrom(draft.schema, type, edgeType(draft.schema, edge), direction);
    const defaults = { fanout: "all", strategy: "random", pad: "mask" } as const;
    return appendStep(draft, { kind: "hop", input: draft.at, route, yields, ...defaults });
  };
}

export const outV = hop("out", "vertices");
export const inV = hop("in", "vertices");
export const outE = hop("out", "edges");
export const inE = hop("in", "edges");

export const otherV: CallRule = (draft) => {
  const yielded = yieldAt(draft, "otherV()");
  if (yielded.kind !== "edges") refuse("otherV() follows edges, such as those of outE() or inE().");
  return endpoint(draft, yielded.route, "dst");
};
