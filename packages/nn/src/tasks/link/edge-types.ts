import type { EdgePart, EdgeSplit } from "@hopgraph/engine";
import { type Schema, show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../../checks.ts";
import { type FlagHelp, type OptionSpec, option } from "../../option-schema.ts";
import type { Assessment } from "../heads/head.ts";

// One model may predict several edge types. Most of the task works on one at a time, and these go between the two.

type EdgeNames = string | readonly string[];

export const edgeNamesOption = (flag?: FlagHelp): OptionSpec<EdgeNames> =>
  option<EdgeNames>(
    "the name of an edge type, or a list of them",
    (value) => [value].flat().every((name) => typeof name === "string") && [value].flat().length > 0,
    flag,
  );

/** Cuts text at its commas, but for those within a name. */
function namesIn(text: string, known: readonly string[]): string[] {
  const pieces = text.split(",");
  const names: string[] = [];
  while (pieces.length > 0) {
    const last = pieces.findLastIndex((_, at) => known.includes(pieces.slice(0, at + 1).join(",")));
    names.push(last < 0 ? (pieces.shift() as string).trim() : pieces.splice(0, last + 1).join(","));
  }
  return names;
}

/** The edge types of a list, or of text that joins them with commas. */
export function checkedEdgeTypes({ edges }: Schema, given: EdgeNames): string[] {
  const known = Object.keys(edges);
  const names = typeof given === "string" ? namesIn(given, known) : given;
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice !== undefined) throw badArgument(`The option "edge" names ${show(twice)} twice.`);
  return names.map((name) => checkChoice("edge type", name, known));
}

export const listed = (edges: readonly string[]): string => edges.map(show).join(" and ");

export const edgeTypesOf = ({ edge, types }: EdgePart): string[] => types?.map((type) => type.edge) ?? [edge];

/** A part, as one of its edge types has it. */
export const partOf = (part: EdgePart, edge: string): EdgePart => ({
  ...part,
  ...part.types?.find((type) => type.edge === edge),
});

export const splitOf = ({ train, validation, test }: EdgeSplit, edge: string): EdgeSplit => ({
  train: partOf(train, edge),
  validation: partOf(validation, edge),
  test: partOf(test, edge),
});

/**
 * The scores of a model of `types` edge types, from those of the ones that could be scored. With several, each type counts
 * alike in the means, so that a large one hides no other, and its own scores follow as `auc:buy`.
 */
export function overallAssessment<A extends Assessment>(byType: ReadonlyMap<string, A>, types: number): A {
  const all = [...byType.values()];
  if (types === 1) return all[0];
  const total = (of: (own: A) => number): number => all.reduce((sum, own) => sum + of(own), 0);
  const overall = Object.keys(all[0].scores).map((name) => [
    name,
    total(({ scores }) => scores[name]) / (name === "count" ? 1 : all.length),
  ]);
  const own = [...byType].flatMap(([edge, { scores }]) =>
    Object.entries(scores).map(([name, score]) => [`${name}:${edge}`, score]),
  );
  return {
    ...all[0],
    scores: Object.fromEntries([...overall, ...own]),
    mainScore: total(({ mainScore }) => mainScore) / all.length,
    warnings: [...byType].flatMap(([edge, { warnings }]) => warnings.map((text) => `On ${show(edge)}: ${text}`)),
  };
}
