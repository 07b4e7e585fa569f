import { refuse } from "./arguments.ts";
import { show } from "./errors.ts";
import type { EdgeRoute, PlanStep, SourceStep } from "./plan.ts";
import type { Schema } from "./schema.ts";
import { checkSupport } from "./stores.ts";

/** Refuses a step that cannot keep to the source's `temporal` options. */
export function checkTemporalStep(schema: Schema, source: SourceStep, step: PlanStep): void {
  const { temporal } = source;
  if (!temporal) return;
  if (step.kind === "negative" && step.strategy === "in_degree" && step.route) {
    const { edge, from, to } = step.route;
    const hidesEnds = temporal.nodes && (schema.nodes[from].timed || schema.nodes[to].timed);
    if (schema.edges[edge].timed || hidesEnds) checkSupport(schema, "pastDegrees");
    if (step.where?.share.length)
      refuse('Under temporal(), negatives cannot both share attributes and be drawn by in_degree. Use by("random").');
  }
  if (!temporal.ownEdges || source.kind !== "V") return;

  // Both read a seed's edges from their other end, where they are not seen.
  const hasOwnEdges = ({ edge, from, to }: EdgeRoute): boolean =>
    schema.edges[edge].timed && (from === source.type || to === source.type);
  if (step.kind === "hop" && step.strategy === "in_degree" && hasOwnEdges(step.route))
    refuse(
      `Under "ownEdges", by("in_degree") cannot cross ${show(step.route.edge)}, since no neighbour's degree counts a seed's own edges. Use by("random").`,
    );
  if (step.kind !== "walk" || step.q === 1) return;
  const [route] = step.routes;
  if (route.from === route.to && hasOwnEdges(route))
    refuse(`Under "ownEdges", a walk over ${show(route.edge)} takes no "q". Remove one of the two.`);
}
