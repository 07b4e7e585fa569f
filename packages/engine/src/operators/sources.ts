import type { EdgeSourceStep, VertexSourceStep } from "@hopgraph/gsl";
import type { StepOperator } from "./operator.ts";

export const vertexSource: StepOperator<VertexSourceStep> = (_step, { seeds }) => ({
  kind: "vertices",
  index: seeds,
  shape: [seeds.length],
});

export const edgeSource: StepOperator<EdgeSourceStep> = async ({ route }, { reader, seeds, pairs, scratch }) => {
  if (pairs) {
    const [src, dst] = [pairs.src, pairs.dst].map((ends) => seeds.map((position) => ends[position]));
    return { kind: "edges", index: seeds, shape: [seeds.length], src, dst };
  }
  const { src, dst } = await reader.ends(route.edge, seeds, scratch);
  const ends = route.direction === "in" ? { src: dst, dst: src } : { src, dst };
  return { kind: "edges", index: seeds, shape: [seeds.length], ...ends };
};
