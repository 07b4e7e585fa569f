import type { Graph, Id, Labels } from "@hopgraph/engine";
import { isRecord, type LabelSchema, type Schema, show } from "@hopgraph/gsl";
import { among, badArgument, mismatch } from "../../checks.ts";
import type { ClassWeights } from "../../classes.ts";

export function labelsOf({ nodes }: Schema, type: string): LabelSchema {
  const { label } = nodes[type];
  if (!label?.count) throw mismatch(`${show(type)} has no labels to learn. Name its "label" column when you load it.`);
  const { classes, count } = label;
  const hasFractions = classes.some((value) => typeof value === "number" && value % 1 > 0);
  if (classes.length > Math.max(1000, count / 2) || (classes.length > 20 && hasFractions))
    throw mismatch(
      `${show(type)} has ${classes.length} distinct labels, which look like amounts or names, not classes. Put them in bins first.`,
    );
  return label;
}

export async function weightsByClass(
  g: Graph,
  type: string,
  ids: readonly Id[],
  given: ClassWeights,
): Promise<number[]> {
  const { classes, multi } = labelsOf(g.schema, type);
  if (isRecord(given)) {
    for (const name of Object.keys(given)) among("class", name, classes.map(String));
    return classes.map((name) => (Object.hasOwn(given, name) ? given[name] : 1));
  }
  if (given !== "balanced")
    throw badArgument(`"classWeights" must be "balanced" or a weight for each class, got ${show(given)}.`);
  const counts = classes.map(() => 0);
  for (let start = 0; start < ids.length; start += 1 << 20) {
    const { label } = await g.lookup(type, ids.slice(start, start + (1 << 20)), []);
    for (const code of (label as Labels).codes) counts[code]++;
  }
  return counts.map((count) =>
    count === 0 ? 1 : multi ? Math.max(1, ids.length - count) / count : ids.length / (classes.length * count),
  );
}
