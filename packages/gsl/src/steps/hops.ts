import { fanoutOf, oneOf } from "../arguments.ts";
import { adjust, append, type CallRule, current, type Draft, stepOfKind, vertexTypeAt } from "../draft.ts";
import { type HopStep, STRATEGIES, yieldOf } from "../plan.ts";
import { edgeType, routeFrom } from "../routes.ts";

/** `outV` and `inV`: from vertices a hop, from edges one of their ends. */
function toVertices(direction: "out" | "in"): CallRule {
  return {
    arity: 1,
    apply(draft, [edge]) {
      const held = yieldOf(current(draft));
      if (held.kind === "edges" && edge === undefined) {
        const [end, type] =
          direction === "out" ? (["src", held.route.from] as const) : (["dst", held.route.to] as const);
        return append(draft, { kind: "endpoint", input: draft.at, end, type });
      }
      const type = vertexTypeAt(draft, `${direction}V(edge)`);
      const route = routeFrom(draft.schema, type, edgeType(draft.schema, edge), direction);
      return append(draft, { kind: "hop", input: draft.at, route, fanout: "all", strategy: "random" });
    },
  };
}

function hopAt(draft: Draft, call: string): HopStep {
  return stepOfKind(draft, ["hop"], `${call}() applies to a hop. Put it after a step such as outV(edge).`);
}

export const outV = toVertices("out");
export const inV = toVertices("in");

export const sample: CallRule = {
  arity: 1,
  apply: (draft, [k]) => adjust(draft, "sample", { ...hopAt(draft, "sample"), fanout: fanoutOf(k) }),
};

export const by: CallRule = {
  arity: 1,
  apply: (draft, [name]) =>
    adjust(draft, "by", { ...hopAt(draft, "by"), strategy: oneOf("strategy", name, STRATEGIES) }),
};
