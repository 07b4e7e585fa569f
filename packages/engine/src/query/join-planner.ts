import { type EdgeRoute, type GraphPattern, reversed, type Schema } from "@hopgraph/gsl";
import { PIECE } from "../columns/pieces.ts";
import type { GraphStore } from "../stores/store.ts";
import type { VertexSet } from "./vertex-set.ts";

// The cost model follows GoDB (Jamadagni and Simmhan, 2016): the rows after a step are those before it, times the degree,
// times the share that passes the tests, and a plan costs the sum of what its steps read.

/** One step of a pattern's plan. It takes the rows so far, and binds one more variable or tests a link. */
export type JoinStep =
  | { readonly kind: "scan"; readonly variable: number }
  | { readonly kind: "edges"; readonly link: number }
  | { readonly kind: "cross"; readonly link: number; readonly isReversed: boolean }
  | { readonly kind: "check"; readonly link: number };

export interface CostedJoinStep {
  readonly step: JoinStep;
  readonly rows: number;
  readonly cost: number;
}

/** For each bound variable: the route that led to it, if any. */
type BoundVariableRoutes = Map<number, EdgeRoute | undefined>;

/** A link as it is traversed: its route, the variable that it leaves, and the one that it reaches. */
export const orient = (
  { route, from, to }: GraphPattern["links"][number],
  isReversed: boolean,
): { route: EdgeRoute; near: number; far: number } =>
  isReversed ? { route: reversed(route), near: to, far: from } : { route, near: from, far: to };

/** How many entries a route has over all its rows. */
export function adjacencySize({ edges }: Schema, { edge, direction }: EdgeRoute): number {
  return edges[edge].count * (direction === "both" ? 2 : 1);
}

export const meanDegree = (schema: Schema, route: EdgeRoute): number =>
  adjacencySize(schema, route) / Math.max(1, schema.nodes[route.from].count);

/** Costs in units of one edge read: finding a vertex's adjacency list, and testing for one edge. */
const ROW_COST = 6;
const CHECK_COST = 12;

/** Orders a pattern's join steps, and estimates the rows and cost of each. */
export class JoinPlanner {
  /** `selectivities` has, for each link, the fraction of its edges that pass its filters. */
  constructor(
    private readonly store: GraphStore,
    private readonly pattern: GraphPattern,
    private readonly sets: readonly VertexSet[],
    private readonly selectivities: readonly number[],
  ) {}

  /** The plan that begins with `first`. Checks come as soon as they can, and then the link that gives the fewest rows. */
  async from(first: JoinStep): Promise<CostedJoinStep[]> {
    const { links, variables } = this.pattern;
    const placed: BoundVariableRoutes = new Map();
    const open = new Set(links.keys());
    const plan: CostedJoinStep[] = [];
    for (let steps = [first]; steps.length > 0; ) {
      const costed = [];
      for (const step of steps) costed.push(await this.#estimate(step, plan.at(-1)?.rows ?? 1, placed));
      const [best] = costed.sort((a, b) => a.rows - b.rows);
      plan.push(best);
      this.#place(best.step, placed, open);

      const near = [...open].filter((link) => placed.has(links[link].from) || placed.has(links[link].to));
      const closed = near.filter((link) => placed.has(links[link].from) && placed.has(links[link].to));
      if (closed.length > 0) steps = closed.map((link) => ({ kind: "check", link }));
      else if (near.length > 0)
        steps = near.map((link) => ({ kind: "cross", link, isReversed: placed.has(links[link].to) }));
      else
        steps = [...variables.keys()].filter((at) => !placed.has(at)).map((variable) => ({ kind: "scan", variable }));
    }
    return plan;
  }

  #place(step: JoinStep, placed: BoundVariableRoutes, open: Set<number>): void {
    if (step.kind === "scan") return void placed.set(step.variable, undefined);
    const link = this.pattern.links[step.link];
    open.delete(step.link);
    if (step.kind === "edges") placed.set(link.from, reversed(link.route)).set(link.to, link.route);
    if (step.kind !== "cross") return;
    const { route, far } = orient(link, step.isReversed);
    placed.set(far, route);
  }

  async #estimate(step: JoinStep, rows: number, placed: BoundVariableRoutes): Promise<CostedJoinStep> {
    const { schema, lookups } = this.store;
    const trips = (work: number): number => lookups.roundTrip * Math.ceil(work / PIECE);
    /** Every column so far is copied for each row that goes on. */
    const done = (out: number, cost: number): { step: JoinStep; rows: number; cost: number } => ({
      step,
      rows: out,
      cost: cost + (out * placed.size) / 4,
    });
    if (step.kind === "scan") return done(rows * this.sets[step.variable].size, this.sets[step.variable].listingCost);

    const link = this.pattern.links[step.link];
    const from = this.sets[link.from];
    const to = this.sets[link.to];
    if (step.kind === "edges") {
      const { count } = schema.edges[link.route.edge];
      const passing = count * this.selectivities[step.link] * from.share * to.share;
      return done(passing, count * (2 + from.testCost + to.testCost));
    }
    if (step.kind === "check") {
      const density = meanDegree(schema, link.route) / Math.max(1, schema.nodes[link.route.to].count);
      return done(rows * Math.min(1, density), CHECK_COST * rows + trips(rows));
    }
    const { route, near } = orient(link, step.isReversed);
    const far = step.isReversed ? from : to;
    const edges = rows * (await this.#degree(near, placed.get(near), route));
    const passed = edges * this.selectivities[step.link];
    const readCost = ROW_COST * rows + edges * (1 + 2 * link.has.length) + passed * far.testCost;
    return done(passed * far.share, readCost + 2 * trips(edges + rows));
  }

  /** Edges lead to hubs more often than to other vertices, so how a vertex was reached says much about its degree. */
  async #degree(variable: number, arrival: EdgeRoute | undefined, route: EdgeRoute): Promise<number> {
    const { lookups, schema } = this.store;
    const known = await (arrival ? lookups.degreeAfter(arrival, route) : this.sets[variable].meanDegree(route));
    return known ?? meanDegree(schema, route);
  }
}
