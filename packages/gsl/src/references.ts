import { oneOf, refuse } from "./arguments.ts";
import { show } from "./errors.ts";
import type { EdgeRoute, HopStep, NegativeStep, PlanStep, SubgraphStep } from "./plan.ts";
import { lineage, widthOf, yieldOf } from "./plan.ts";

/** Checks the aliases in a step's `filter` and `where`. It waits for the whole chain, since one may be in another branch. */
export function checkReferences(steps: readonly PlanStep[], position: number): void {
  const step = steps[position] as HopStep | NegativeStep;
  const type = step.kind === "hop" ? step.route.to : step.type;
  const earlier = steps.slice(0, position).flatMap(({ alias }) => alias ?? []);
  const resolve = (call: string, alias: string): number => {
    oneOf(`alias of an earlier step in ${call}(),`, alias, earlier);
    const at = steps.findIndex((other) => other.alias === alias);
    const yielded = yieldOf(steps[at]);
    if (yielded.kind === "vertices" && yielded.type === type) return at;
    const kind = yielded.kind === "edges" || yielded.kind === "aggregates" ? yielded.kind : `a ${yielded.kind}`;
    const holds = yielded.kind === "vertices" ? `${show(yielded.type)} vertices` : kind;
    const needs = `${call}(${show(alias)}) needs ${show(type)} vertices, like those being drawn`;
    return refuse(`${needs}, but that step holds ${holds}.`);
  };

  for (const alias of step.filter ?? []) resolve("filter", alias);
  if (step.kind === "hop" || !step.where) return;
  const own = lineage(steps, step.input);
  const apart = lineage(steps, resolve("where", step.where.alias)).filter((at) => !own.includes(at));
  if (apart.every((at) => widthOf(steps[at]) === 1)) return;
  refuse(`where() needs one positive for each row, and ${show(step.where.alias)} has several. Draw it with sample(1).`);
}

/** Checks that a subgraph's `negatives` make pairs of the same two types as its seed edges. */
export function checkNegativePairs(steps: readonly PlanStep[], position: number): void {
  const { negatives, input } = steps[position] as SubgraphStep;
  if (negatives === undefined) return;
  const earlier = steps.slice(0, position).filter((step) => step.kind === "negative");
  const aliases = earlier.flatMap(({ alias }) => alias ?? []);
  oneOf("alias of earlier negatives,", negatives, aliases);
  const step = earlier.find(({ alias }) => alias === negatives) as NegativeStep;
  const { route } = yieldOf(steps[input]) as { route: EdgeRoute };
  const drawnFor = yieldOf(steps[step.input]) as { type: string };
  if (drawnFor.type === route.from && step.type === route.to) return;
  refuse(
    `The seed edges run from ${show(route.from)} to ${show(route.to)}, but ${show(negatives)} draws ${show(step.type)} vertices for ${show(drawnFor.type)} ones.`,
  );
}
