import { type HopStep, type Plan, show, yieldOf } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";
import type { Edges, Vertices } from "./slot-view.ts";

/** One hop of an EgoGraph. It has a row for each slot of the hop before. */
export interface EgoHop {
  /** The edge type that was crossed. */
  readonly edge: string;
  readonly vertices: Vertices;
  /** The edges to them, if the hop was made with `outE` or `inE` and given an alias. */
  readonly edges?: Edges;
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

interface PlannedHop {
  readonly step: HopStep;
  /** The step that holds the neighbours: the hop itself or, if that holds edges, their far end. */
  readonly position: number;
}

type AliasedHop = { step: HopStep; alias: string; edgesAlias?: string };

function hopsFromStep({ steps }: Plan, input: number): PlannedHop[] {
  return steps.flatMap((step, position): PlannedHop[] => {
    const hop = step.kind === "endpoint" && step.end === "dst" ? steps[step.input] : step;
    const isNextHop = hop.kind === "hop" && hop.input === input && (hop.yields === "vertices") === (hop === step);
    return isNextHop ? [{ step: hop, position }] : [];
  });
}

/** The hops under the step at `position`, by alias: those in `chosen`, or else the only chain that there is. */
export function egoPath(plan: Plan, position: number, chosen?: readonly string[]): AliasedHop[] {
  const aliasAt = (at: number): string | undefined => plan.steps[at].alias;
  const ego = show(aliasAt(position));
  if (yieldOf(plan.steps[position]).kind !== "vertices")
    throw invalidArgument(`An EgoGraph starts at vertices, and ${ego} holds none.`);
  const hopsFrom = (input: number): PlannedHop[] =>
    hopsFromStep(plan, input).filter((hop) => aliasAt(hop.position) !== undefined || hopsFrom(hop.position).length > 0);

  const path: AliasedHop[] = [];
  for (let at = position; path.length !== chosen?.length; ) {
    const next = hopsFrom(at).filter((hop) => !chosen || aliasAt(hop.position) === chosen[path.length]);
    if (chosen && next.length === 0)
      throw invalidArgument(`${show(chosen[path.length])} is not a hop from ${show(aliasAt(at))}.`);
    if (next.length === 0) break;
    if (next.length > 1) {
      const names = next.map((hop) => show(aliasAt(hop.position))).join(" and ");
      throw invalidArgument(`The query branches into ${names}. Name the hops to follow: egoGraph(${ego}, […]).`);
    }
    const [{ step, position: reached }] = next;
    const alias = aliasAt(reached);
    if (alias === undefined)
      throw invalidArgument(`Hop ${path.length + 1} under ${ego} is not returned. Give it an alias().`);
    path.push({ step, alias, edgesAlias: step.yields === "edges" ? step.alias : undefined });
    at = reached;
  }
  return path;
}
