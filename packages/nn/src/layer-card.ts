import { type Card, type CardTable, counted, withCommas } from "@hopgraph/gsl";

type Shapes = readonly (readonly [name: string, shape: readonly number[]])[];

const sizeOf = (shape: readonly number[]): number => shape.reduce((size, length) => size * length, 1);

export const parameterCount = (shapes: Shapes): number => shapes.reduce((sum, [, shape]) => sum + sizeOf(shape), 0);

export const weightTable = (shapes: Shapes): CardTable => ({
  head: ["weight", "shape", "parameters"],
  rows: shapes.map(([name, shape]) => [name, `[${shape.join(", ")}]`, withCommas(sizeOf(shape))]),
});

/** How a layer or a model prints. Once it is disposed of, it has no shapes. */
export function layerCard(title: string, shapes: Shapes | undefined, sentences: readonly string[] = []): Card {
  if (!shapes) return { title: `${title}, disposed of` };
  return {
    title: `${title}, with ${counted(parameterCount(shapes), "parameter")}`,
    parts: [...sentences, weightTable(shapes)],
  };
}
