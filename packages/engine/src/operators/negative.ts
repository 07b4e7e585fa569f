import { type NegativeStep, yieldOf } from "@hopgraph/gsl";
import { arange, uniformOffsets } from "../columns/offsets.ts";
import type { VerticesByRow } from "../sampling/requests.ts";
import type { StepOperator, VertexSlots } from "./operator.ts";
import { relatedVertices, windowsAt } from "./slot-lineage.ts";

export const negative: StepOperator<NegativeStep> = async (step, context) => {
  const { reader, steps, slots, rng, scratch } = context;
  const { input, where, fanout } = step;
  const vertices = (slots[input] as VertexSlots).index;
  const exclude: VerticesByRow[] = (step.filter ?? []).map((alias) => relatedVertices(context, input, alias));

  const held = yieldOf(steps[input]);
  if (held.kind === "vertices" && held.type === step.type) {
    const bounds = arange(vertices.length + 1);
    exclude.push({ starts: bounds.subarray(0, -1), ends: bounds.subarray(1), vertices });
  }
  const related = where && relatedVertices(context, input, where.alias);
  if (related) exclude.push(related);
  const positives = related?.starts.map((slot) => related.vertices[slot]);

  const past = windowsAt(context, input);
  const index = await reader.negatives({ step, vertices, exclude, positives, past, rng }, scratch);
  const offsets = uniformOffsets(vertices.length, fanout);
  return { kind: "vertices", index, shape: [vertices.length, fanout], offsets };
};
