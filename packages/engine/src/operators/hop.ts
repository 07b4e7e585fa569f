import { type HopStep, isRagged } from "@hopgraph/gsl";
import type { Operator, VertexSlots } from "./operator.ts";

export const hop: Operator<HopStep> = async (step, { reader, slots, rng, scratch }) => {
  const { route, fanout, strategy } = step;
  const from = (slots[step.input] as VertexSlots).index;
  const ragged = isRagged(step);
  const { vertices, offsets } = await reader.neighbours(
    { route, vertices: from, fanout, strategy, fill: ragged ? "ragged" : "mask", withEdges: false, rng },
    scratch,
  );
  return {
    kind: "vertices",
    index: vertices,
    offsets,
    shape: ragged ? [vertices.length] : [from.length, Number(fanout)],
  };
};
