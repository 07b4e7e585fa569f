import { lineage } from "@hopgraph/gsl";
import { arange, repeatByOffsets } from "../columns/offsets.ts";
import type { TimeWindow, VerticesByRow } from "../sampling/requests.ts";
import { selectWindows } from "../sampling/select-windows.ts";
import type { OperatorContext, VertexSlots } from "./operator.ts";

// How the slots of one step line up with those of another.

/** The offsets of each step from just under `ancestor` down to `position`. */
function offsetsBetween({ steps, slots }: OperatorContext, ancestor: number, position: number): Int32Array[] {
  const line = lineage(steps, position);
  return line
    .slice(0, line.indexOf(ancestor))
    .reverse()
    .map((at) => (slots[at] as VertexSlots).offsets as Int32Array);
}

/** For each slot of a step, the slot of `ancestor` that it descends from. */
function ancestorSlots(context: OperatorContext, ancestor: number, position: number): Int32Array {
  const count = (context.slots[ancestor] as VertexSlots).index.length;
  const levels = offsetsBetween(context, ancestor, position);
  return levels.reduce((above, offsets) => repeatByOffsets(above, offsets), arange(count));
}

/** The time window of each slot of a step: that of its own seed, however many hops away. */
export function windowsAt(context: OperatorContext, position: number): TimeWindow | undefined {
  return context.past && selectWindows(context.past, ancestorSlots(context, 0, position));
}

/** For each slot of a step, the vertices of `alias` that descend from the same slot of their nearest common ancestor. */
export function relatedVertices(context: OperatorContext, position: number, alias: string): VerticesByRow {
  const { steps, slots } = context;
  const other = steps.findIndex((step) => step.alias === alias);
  const own = lineage(steps, position);
  const fork = lineage(steps, other).find((at) => own.includes(at)) as number;
  const rows = ancestorSlots(context, fork, position);
  const down = (bounds: Int32Array): Int32Array =>
    offsetsBetween(context, fork, other).reduce((at, offsets) => at.map((slot) => offsets[slot]), bounds);
  return { starts: down(rows), ends: down(rows.map((row) => row + 1)), vertices: (slots[other] as VertexSlots).index };
}
