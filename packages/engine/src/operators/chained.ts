import { type HopStep, isRagged, type PlanStep, type WalkStep } from "@hopgraph/gsl";
import { HEAP } from "../columns/column.ts";
import type { Rng } from "../random/rng.ts";
import type { ChainedHop, NeighbourLists } from "../sampling/requests.ts";
import type { OperatorContext, VertexSlots } from "./operator.ts";

// A store that can draw several hops in one round trip is asked for them together. It gives the same draws as hop by hop.

/** The most rows that a chain may reach, since random numbers are drawn in advance for every possible row. */
const MAX_CHAIN_ROWS = 1 << 20;

function asChainedHop(step: PlanStep, rng: Rng): ChainedHop | undefined {
  if (step.kind !== "hop" || step.has?.length || step.filter?.length) return undefined;
  const { route, strategy, fanout, pad, yields } = step;
  if (typeof strategy !== "string" || strategy === "ppr" || fanout === "all") return undefined;
  return { route, strategy, fanout, rng, fill: isRagged(step) ? "ragged" : pad, withEdges: yields === "edges" };
}

/** A hop's neighbours, if it is in a line of hops without filters or a time window. The first hop draws for all. */
export async function drawChainedHops(step: HopStep, context: OperatorContext): Promise<NeighbourLists | undefined> {
  const { reader, steps, slots, drawnAhead } = context;
  if (drawnAhead.has(step) || context.past) return drawnAhead.get(step);
  const from = (slots[step.input] as VertexSlots).index;
  const line = new Map<PlanStep, ChainedHop>();
  for (let at = slots.length, rows = from.length; at >= 0 && rows <= MAX_CHAIN_ROWS; ) {
    const position = at;
    const hop = asChainedHop(steps[at], context.rngOf(at));
    if (!hop || !reader.chain?.runs(hop.strategy)) break;
    line.set(steps[position], hop);
    if (hop.fill === "circular") break;
    rows *= hop.fanout;
    at = steps.findIndex((next) => next.kind === "hop" && next.input === position);
  }
  const drawn = line.size > 1 ? await reader.chain?.draw(from, [...line.values()], context.scratch) : undefined;
  if (drawn) for (const [i, own] of [...line.keys()].entries()) drawnAhead.set(own, drawn[i]);
  return drawn?.[0];
}

/** Every step of a first-order walk, which does not depend on the previous vertex. */
export async function drawChainedWalk(step: WalkStep, context: OperatorContext): Promise<NeighbourLists[] | undefined> {
  const { reader, slots, rng, past } = context;
  const { routes, length, strategy, p, q } = step;
  const from = (slots[step.input] as VertexSlots).index;
  if (past || p !== 1 || q !== 1 || length < 2 || from.length * length > MAX_CHAIN_ROWS) return undefined;
  const hop = { strategy, rng, fanout: 1, fill: "mask", withEdges: false } as const;
  const hops = Array.from({ length }, (_, taken) => ({ ...hop, route: routes[taken % routes.length] }));
  return reader.chain?.runs(strategy) ? reader.chain.draw(from, hops, HEAP) : undefined;
}
