import { fanoutOf, isRecord, oneOf, optionsOf, positiveCount, refuse } from "../arguments.ts";
import { adjust, type CallRule, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import {
  type BuiltInStrategy,
  NEGATIVE_STRATEGIES,
  type NegativeStep,
  PADDINGS,
  type Route,
  STRATEGIES,
  type Step,
} from "../plan.ts";
import type { Schema } from "../schema.ts";

export const sample: CallRule = {
  arity: 1,
  apply(draft, [k]) {
    const step = stepOfKind(
      draft,
      ["hop", "negative"],
      "sample() applies to a hop or to negatives. Put it after a step such as outV(edge).",
    );
    return adjust(
      draft,
      "sample",
      step.kind === "hop"
        ? { ...step, fanout: fanoutOf(k) }
        : { ...step, fanout: positiveCount("number of negatives", k) },
    );
  },
};

export const pad: CallRule = {
  arity: 1,
  apply(draft, [padding]) {
    const step = stepOfKind(draft, ["hop"], "pad() applies to a hop. Put it after a step such as outV(edge).");
    return adjust(draft, "pad", { ...step, pad: oneOf("padding", padding, PADDINGS) });
  },
};

/** One of `valid`, if the edges have the column that it draws by. */
function strategyOver<S extends BuiltInStrategy | "ppr">(
  schema: Schema,
  routes: readonly Route[],
  name: unknown,
  valid: readonly S[],
): S {
  const strategy = oneOf("strategy", name, valid);
  for (const { edge } of routes) {
    const { weighted, timed } = schema.edges[edge];
    const lacks =
      (strategy === "latest" && !timed && "time") ||
      ((strategy === "edge_weight" || strategy === "topk") && !weighted && "weight");
    if (lacks)
      refuse(
        `by("${strategy}") needs ${lacks}s, and ${show(edge)} has none. Name its "${lacks}" column when you load it.`,
      );
  }
  return strategy;
}

function negativesBy(schema: Schema, step: NegativeStep, name: unknown): NegativeStep {
  const strategy = oneOf("strategy for negatives,", name, NEGATIVE_STRATEGIES);
  if (strategy === "in_degree" && !step.route)
    refuse('by("in_degree") needs an edge type to count. Use outNeg(edge) or inNeg(edge).');
  if (strategy === "node_weight" && !schema.nodes[step.type].weighted) {
    refuse(
      `by("node_weight") needs weights, and ${show(step.type)} has none. Name its "weight" column when you load it.`,
    );
  }
  return { ...step, strategy };
}

function withStrategy(schema: Schema, step: Extract<Step, { strategy: unknown }>, name: unknown): Step {
  switch (step.kind) {
    case "hop": {
      if (!isRecord(name))
        return { ...step, strategy: strategyOver(schema, [step.route], name, [...STRATEGIES, "ppr"]) };
      return {
        ...step,
        strategy: { custom: oneOf("custom strategy", optionsOf(name, ["custom"]).custom, schema.strategies) },
      };
    }
    case "negative":
      return negativesBy(schema, step, name);
    case "walk":
      return { ...step, strategy: strategyOver(schema, step.routes, name, ["random", "edge_weight"]) };
    case "subgraph": {
      const routes = step.relations.map(({ route }) => route);
      return {
        ...step,
        strategy: strategyOver(schema, routes, name === "random" ? "random_without_replacement" : name, [
          "random_without_replacement",
          "edge_weight",
          "topk",
          "latest",
          "full",
        ]),
      };
    }
  }
}

export const by: CallRule = {
  arity: 1,
  apply(draft, [name]) {
    const rule = "by() applies to a hop, negatives, a walk or a subgraph. Put it after a step such as outV(edge).";
    return adjust(
      draft,
      "by",
      withStrategy(draft.schema, stepOfKind(draft, ["hop", "negative", "walk", "subgraph"], rule), name),
    );
  },
};
