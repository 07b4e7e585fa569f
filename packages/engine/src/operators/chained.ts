import { type HopStep, isRagged, type Step, type WalkStep } from "@hopgraph/gsl";
import { HEAP } from "../columns/column.ts";
import type { Rng } from "../random/rng.ts";
import type { Leg, Neighbours } from "../sampling/requests.ts";
import type { Context, VertexSlots } from "./operator.ts";

// A store that can draw several hops in one go is asked for them together. The draws are those that it would give one by one.

/** The most rows that a chain may come to, since chance is taken beforehand for every row that there could be. */
const MOST_ROWS = 1 << 20;

function legOf(step: Step, rng: Rng): Leg | undefined {
  if (step.kind !== "hop" || step.has?.length || step.filter?.length) return undefined;
  const { route, strategy, fanout, pad, yields } = step;
  if (typeof strategy !== "string" || strategy === "ppr" || fanout === "all") return undefined;
  return { route, strategy, fanout, rng, fill: isRagged(step) ? "ragged" : pad, withEdges: yields === "edges" };
}

/** A hop's neighbours, if it is in a line of plain hops. The first of them draws for all. */
export async function chainedHop(step: HopStep, context: Context): Promise<Neighbours | undefined> {
  const { reader, steps, slots, drawnAhead } = context;
  if (drawnAhead.has(step) || context.past) return drawnAhead.get(step);
  const from = (slots[step.input] as VertexSlots).index;
  const line = new Map<Step, Leg>();
  for (let at = slots.length, rows = from.length; at >= 0 && rows <= MOST_ROWS; ) {
    const position = at;
    const leg = legOf(steps[at], context.rngOf(at));
    if (!leg || !reader.chain?.runs(leg.strategy)) break;
    line.set(steps[position], leg);
    if (leg.fill === "circular") break;
    rows *= leg.fanout;
    at = steps.findIndex((next) => next.kind === "hop" && next.input === position);
  }
  const drawn = line.size > 1 ? await reader.chain?.draw(from, [...line.values()], context.scratch) : undefined;
  if (drawn) for (const [i, own] of [...line.keys()].entries()) drawnAhead.set(own, drawn[i]);
  return drawn?.[0];
}

/** Every step of a walk in which none depends on the one before the last. */
export async function chainedWalk(
  step: WalkStep,
  { reader, slots, rng, past }: Context,
): Promise<Neighbours[] | undefined> {
  const { routes, length, strategy, p, q } = step;
  const from = (slots[step.input] as VertexSlots).index;
  if (past || p !== 1 || q !== 1 || length < 2 || from.length * length > MOST_ROWS) return undefined;
  const leg = { strategy, rng, fanout: 1, fill: "mask", withEdges: false } as const;
  const legs = Array.from({ length }, (_, taken) => ({ ...leg, route: routes[taken % routes.length] }));
  return reader.chain?.runs(strategy) ? reader.chain.draw(from, legs, HEAP) : undefined;
}
