import type { NegativeStep, SubgraphStep } from "@hopgraph/gsl";
import { HEAP } from "../../columns/column.ts";
import { arange, repeatByOffsets } from "../../columns/offsets.ts";
import type { TimeWindow } from "../../sampling/requests.ts";
import { selectWindows } from "../../sampling/select-windows.ts";
import type { EdgeSlots, OperatorContext, VertexSlots } from "../operator.ts";
import { windowsAt } from "../slot-lineage.ts";
import { concatInto } from "./edge-chunks.ts";

export interface SubgraphSeeds {
  /** The vertices at each end of the seeds: one list for vertices, two for pairs. */
  readonly ends: readonly Int32Array[];
  readonly past?: TimeWindow;
  /** How many are slots of the step itself. Pairs with negatives come after them. */
  readonly edges: number;
}

function filledSeeds(context: OperatorContext, position: number, ends: readonly Int32Array[]): SubgraphSeeds {
  const { index } = context.slots[position] as VertexSlots | EdgeSlots;
  const filled = arange(index.length).filter((slot) => index[slot] >= 0);
  const past = selectWindows(windowsAt(context, position), filled);
  return { ends: ends.map((vertices) => filled.map((slot) => vertices[slot])), past, edges: filled.length };
}

/** The filled slots of a subgraph's input, and then the pairs that its negatives make. */
export function subgraphSeeds(step: SubgraphStep, context: OperatorContext): SubgraphSeeds {
  const { steps, slots } = context;
  const input = slots[step.input] as VertexSlots | EdgeSlots;
  const own = filledSeeds(context, step.input, input.kind === "edges" ? [input.src, input.dst] : [input.index]);
  if (step.negatives === undefined) return own;

  const position = steps.findIndex(({ alias }) => alias === step.negatives);
  const { index, offsets } = slots[position] as VertexSlots;
  const drawnFor = (slots[(steps[position] as NegativeStep).input] as VertexSlots).index;
  const more = filledSeeds(context, position, [repeatByOffsets(drawnFor, offsets as Int32Array), index]);
  return {
    edges: own.edges,
    ends: own.ends.map((vertices, side) => concatInto([vertices, more.ends[side]], HEAP)),
    past: own.past && more.past && { ...own.past, times: Float64Array.from([...own.past.times, ...more.past.times]) },
  };
}
