import { type CardTable, counted, type DisplayCard, withCommas } from "@hopgraph/gsl";

type WeightShapes = readonly (readonly [name: string, shape: readonly number[]])[];

const sizeOf = (shape: readonly number[]): number => shape.reduce((size, length) => size * length, 1);

export const parameterCount = (shapes: WeightShapes): number =>
  shapes.reduce((sum, [, shape]) => sum + sizeOf(shape), 0);

export const weightTable = (shapes: WeightShapes): CardTable => ({
  head: ["weight", "shape", "parameters"],
  rows: shapes.map(([name, shape]) => [name, `[${shape.join(", ")}]`, withCommas(sizeOf(shape))]),
});

/** How a layer or a model prints. Once it is disposed of, it has no shapes. */
export function layerCard(
  title: string,
  shapes: WeightShapes | undefined,
  sentences: readonly string[] = [],
): DisplayCard {
  if (!shapes) return { title: `${title}, disposed of` };
  return {
    title: `${title}, with ${counted(parameterCount(shapes), "parameter")}`,
    parts: [...sentences, weightTable(shapes)],
  };
}
