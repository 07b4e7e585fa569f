import { show } from "./errors.ts";
import type { EdgeRoute, Plan, PlanStep } from "./plan.ts";
import type { Schema } from "./schema.ts";

function routesOf(step: PlanStep): readonly EdgeRoute[] {
  if (step.kind === "walk") return step.routes.slice(0, step.length);
  if (step.kind === "subgraph") return step.relations.map(({ route }) => route);
  return (step.kind === "hop" || step.kind === "negative") && step.route ? [step.route] : [];
}

/** What a temporal query may show from after its seeds' times: a sentence for each type, with the remedy. */
export function temporalNotes({ steps }: Plan, schema: Schema): string[] {
  const [{ temporal }] = steps;
  if (!temporal) return [];
  const routes = steps.flatMap(routesOf);
  const isTimed = (type: string): boolean => schema.nodes[type].timed;
  const negatives = steps.flatMap((step) => (step.kind === "negative" ? step.type : []));
  const shown = temporal.nodes ? [] : [...routes.map(({ to }) => to), ...negatives].filter(isTimed);
  // Under `nodes`, an edge that has a timed end appears with that end, as an edge from a key does.
  const seenWhole = routes
    .filter(({ edge, from, to }) => !schema.edges[edge].timed && !(temporal.nodes && (isTimed(from) || isTimed(to))))
    .map(({ edge }) => edge);
  return [
    ...[...new Set(shown)].map(
      (type) =>
        `temporal() may show ${show(type)} vertices whose own time is after the seed's. Hide them with temporal({nodes: true}).`,
    ),
    ...[...new Set(seenWhole)].map(
      (edge) =>
        `${show(edge)} has no times, so temporal() shows even its edges that were made after the seed's time. Name its "time" column when you load it.`,
    ),
  ];
}
