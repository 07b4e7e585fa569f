import { HopgraphError, type Plan, type Step, show, yieldOf } from "@hopgraph/gsl";
import type { Vertices } from "./slot-view.ts";

/** One hop of an EgoGraph. It has a row for each slot of the hop before. */
export interface EgoHop {
  /** The edge type that was crossed. */
  readonly edge: string;
  readonly vertices: Vertices;
}

/**
 * Some vertices and the tree of neighbours that was sampled under them. A model needs a layer for each hop.
 *
 * @example
 * const { ego, hops } = batch.egoGraph("u");
 * hops[0].vertices.shape; // [ego.length, 10]
 * hops[0].vertices.mask;
 */
export interface EgoGraph {
  readonly kind: "ego";
  readonly ego: Vertices;
  readonly hops: readonly EgoHop[];
}

function refuse(message: string): never {
  throw new HopgraphError("INVALID_ARGUMENT", message);
}

/** The hops under the step at `position`, by alias: those in `chosen`, or else the only chain that there is. */
export function egoPath(plan: Plan, position: number, chosen?: readonly string[]): { edge: string; alias: string }[] {
  const { steps } = plan;
  const ego = show(steps[position].alias);
  if (yieldOf(steps[position]).kind !== "vertices") refuse(`An EgoGraph starts at vertices, and ${ego} holds none.`);
  const hopsFrom = (input: number): number[] =>
    steps.flatMap((step, i) => (step.kind === "hop" && step.input === input && isReturned(i) ? [i] : []));
  const isReturned = (i: number): boolean => steps[i].alias !== undefined || hopsFrom(i).length > 0;

  const path: { edge: string; alias: string }[] = [];
  for (let at = position; path.length !== chosen?.length; ) {
    const next = hopsFrom(at).filter((i) => !chosen || steps[i].alias === chosen[path.length]);
    if (chosen && next.length === 0) refuse(`${show(chosen[path.length])} is not a hop from ${show(steps[at].alias)}.`);
    if (next.length === 0) break;
    if (next.length > 1) {
      const names = next.map((i) => show(steps[i].alias));
      refuse(`The query branches into ${names.join(" and ")}. Name the hops to follow: egoGraph(${ego}, […]).`);
    }
    [at] = next;
    const { route, alias } = steps[at] as Extract<Step, { kind: "hop" }>;
    if (alias === undefined) refuse(`Hop ${path.length + 1} under ${ego} is not returned. Give it an alias().`);
    path.push({ edge: route.edge, alias });
  }
  return path;
}
