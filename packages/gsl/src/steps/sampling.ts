import { fanoutOf, isRecord, oneOf, optionsOf, positiveCount, refuse } from "../arguments.ts";
import { type CallRule, drawingStep, setOnce, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import {
  type EdgeRoute,
  NEGATIVE_STRATEGIES,
  type NegativeStep,
  PADDINGS,
  type PlanStep,
  type SubgraphRelation,
} from "../plan.ts";
import type { Schema } from "../schema.ts";
import { type StrategyName, strategiesFor, strategyNeeds, traitsOf } from "../strategies.ts";

export const sample: CallRule = (draft, k) => {
  const step = drawingStep(draft, "sample");
  if (step.kind === "hop") return setOnce(draft, "sample", { ...step, fanout: fanoutOf(k) });
  return setOnce(draft, "sample", { ...step, fanout: positiveCount("number of negatives", k) });
};

export const pad: CallRule = (draft, padding) => {
  const step = stepOfKind(draft, ["hop"], "pad() applies to a hop. Put it after a step such as outV(edge).");
  return setOnce(draft, "pad", { ...step, pad: oneOf("padding", padding, PADDINGS) });
};

const noColumn = (by: string, type: string, column: string): never =>
  refuse(`by("${by}") needs ${column}s, and ${show(type)} has none. Name its "${column}" column when you load it.`);

/** One of `valid`, if the edges have the column that it draws by. */
function strategyOver<S extends StrategyName | "ppr">(
  schema: Schema,
  routes: readonly EdgeRoute[],
  name: unknown,
  valid: readonly S[],
): S {
  const strategy = oneOf("strategy", name, valid);
  if (strategy === "ppr") return strategy;
  for (const { edge } of routes) {
    const has = { time: schema.edges[edge].timed, weight: schema.edges[edge].weighted };
    const lacks = (["time", "weight"] as const).find((column) => strategyNeeds(strategy, column) && !has[column]);
    if (lacks) noColumn(strategy, edge, lacks);
  }
  return strategy;
}

function negativesBy(schema: Schema, step: NegativeStep, name: unknown): NegativeStep {
  const strategy = oneOf("strategy for negatives,", name, NEGATIVE_STRATEGIES);
  if (strategy === "in_degree" && !step.route)
    refuse('by("in_degree") needs an edge type to count. Use outNeg(edge) or inNeg(edge).');
  if (strategy === "node_weight" && !schema.nodes[step.type].weighted) noColumn(strategy, step.type, "weight");
  return { ...step, strategy };
}

function withStrategy(schema: Schema, step: Extract<PlanStep, { strategy: unknown }>, name: unknown): PlanStep {
  switch (step.kind) {
    case "hop": {
      const builtIn = [...strategiesFor("hop"), "ppr" as const];
      if (!isRecord(name)) return { ...step, strategy: strategyOver(schema, [step.route], name, builtIn) };
      const custom = oneOf("custom strategy", optionsOf(name, ["custom"]).custom, schema.strategies);
      return { ...step, strategy: { custom } };
    }
    case "negative":
      return negativesBy(schema, step, name);
    case "walk": {
      const strategy = strategyOver(schema, step.routes, name, strategiesFor("walk"));
      // node2vec draws by rejection, and where that is slow computes each edge's probability from its weight alone.
      const { choice, withReplacement } = traitsOf(strategy);
      if ((step.p !== 1 || step.q !== 1) && !(withReplacement && (choice === "uniform" || choice === "weighted")))
        refuse(`"p" and "q" cannot bias a walk by("${strategy}"). Remove them, or use "random" or "edge_weight".`);
      return { ...step, strategy };
    }
    case "subgraph": {
      const isTimed = ({ route }: SubgraphRelation): boolean => schema.edges[route.edge].timed;
      if (name === "latest" && step.relations.some(isTimed)) {
        const relations = step.relations.map((own) => (isTimed(own) ? own : { ...own, isUntimed: true as const }));
        return { ...step, relations, strategy: name };
      }
      const routes = step.relations.map(({ route }) => route);
      const given = name === "random" ? "random_without_replacement" : name;
      return { ...step, strategy: strategyOver(schema, routes, given, strategiesFor("subgraph")) };
    }
  }
}

export const by: CallRule = (draft, name) => {
  const rule = "by() applies to a hop, negatives, a walk or a subgraph. Put it after a step such as outV(edge).";
  const step = stepOfKind(draft, ["hop", "negative", "walk", "subgraph"], rule);
  return setOnce(draft, "by", withStrategy(draft.schema, step, name));
};
