import { show } from "./errors.ts";
import type { EdgeRoute, Plan, PlanStep } from "./plan.ts";
import type { EdgeSchema, Schema } from "./schema.ts";

function routesOf(step: PlanStep): readonly EdgeRoute[] {
  if (step.kind === "walk") return step.routes.slice(0, step.length);
  if (step.kind === "window") return step.routes;
  if (step.kind === "subgraph") return step.relations.map(({ route }) => route);
  return (step.kind === "hop" || step.kind === "negative") && step.route ? [step.route] : [];
}

/** The edge types that a temporal query crosses and cannot cut at its seeds' times. */
export function edgesSeenWhole({ steps }: Plan, { nodes, edges }: Schema): string[] {
  const [source] = steps;
  const isSeedType = (type: string): boolean => source.kind === "V" && source.type === type;
  // Under `nodes`, a timed vertex's key appears with it: its one edge to another, or the one from a seed that owns it.
  const isKey = ({ from, to, maxDegree }: EdgeSchema): boolean =>
    (nodes[from].timed && maxDegree.out <= 1) || (nodes[to].timed && maxDegree.in <= 1 && isSeedType(from));
  const crossed = new Set(steps.flatMap(routesOf).map(({ edge }) => edge));
  return [...crossed].filter((edge) => !edges[edge].timed && !(source.temporal?.nodes && isKey(edges[edge])));
}

/** What a temporal query may show from after its seeds' times: a sentence for each type, with the remedy. */
export function temporalNotes({ steps }: Plan, schema: Schema): string[] {
  const [{ temporal }] = steps;
  if (!temporal) return [];
  const routes = steps.flatMap(routesOf);
  const isTimed = (type: string): boolean => schema.nodes[type].timed;
  const negatives = steps.flatMap((step) => (step.kind === "negative" ? step.type : []));
  const shown = temporal.nodes ? [] : [...routes.map(({ to }) => to), ...negatives].filter(isTimed);
  const seenWhole = edgesSeenWhole({ steps }, schema);
  return [
    ...[...new Set(shown)].map(
      (type) =>
        `temporal() may show ${show(type)} vertices whose own time is after the seed's. Hide them with temporal({nodes: true}).`,
    ),
    ...seenWhole.map(
      (edge) =>
        `${show(edge)} has no times, so temporal() shows even its edges that were made after the seed's time. Name its "time" column when you load it.`,
    ),
  ];
}
