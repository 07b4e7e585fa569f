import type { WalkStep } from "@hopgraph/gsl";
import { ArenaAllocator } from "../columns/arena.ts";
import { HEAP, MASKED } from "../columns/column.ts";
import { uniformOffsets } from "../columns/offsets.ts";
import { drawChainedWalk } from "./chained.ts";
import { secondOrderStep } from "./node2vec.ts";
import type { StepOperator, VertexSlots } from "./operator.ts";
import { windowsAt } from "./slot-lineage.ts";

/** All the walkers take each step together, so a store is asked once a step, however many there are. */
export const walk: StepOperator<WalkStep> = async (step, context) => {
  const { reader, slots, rng, scratch } = context;
  const { routes, length, strategy } = step;
  const past = windowsAt(context, step.input);
  let current = (slots[step.input] as VertexSlots).index;
  let previous: Int32Array | undefined;
  const index = scratch.make(Int32Array, current.length * length).fill(MASKED);
  const arena = new ArenaAllocator(new ArrayBuffer(0));
  const ahead = reader.chain && (await drawChainedWalk(step, context));
  const oneStep = { strategy, past, rng, fanout: 1, fill: "mask", withEdges: false } as const;

  for (let taken = 0; taken < length && current.some((vertex) => vertex !== MASKED); taken++) {
    const route = routes[taken % routes.length];
    const request = { route, vertices: current, ...oneStep };
    const next: Int32Array =
      previous && (step.p !== 1 || step.q !== 1)
        ? await secondOrderStep({ step, route, reader, rng, past, previous, current, arena })
        : (ahead?.[taken] ?? (await reader.neighbours(request, HEAP))).vertices;
    for (let walker = 0; walker < next.length; walker++) index[walker * length + taken] = next[walker];
    previous = current;
    current = next;
  }
  return { kind: "vertices", index, shape: [current.length, length], offsets: uniformOffsets(current.length, length) };
};
