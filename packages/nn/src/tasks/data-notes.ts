import { type Query, show, tablesOf, temporalNotes } from "@hopgraph/gsl";

// Notes that every task gives.

export const RANDOM_IN_TIME =
  "The examples have times but are held out at random, so the model learns from what came after them. Its scores may be better than it would get in use.";

export const OWN_SPLIT_IN_TIME =
  "The data's own test split has examples that are older than some of its training split. Its scores may be better than the model would get in use.";

/** Floats whose values are so large and so close that 32 bits keep few of their differences. */
function roundingNotes({ plan, schema }: Query): string[] {
  const notes = plan.steps.flatMap(tablesOf).flatMap(({ of, type }) =>
    Object.entries(schema[of][type].attrs).flatMap(([name, { type: kind, moments }]) => {
      const isBlurred = (mean: number, j: number): boolean =>
        Math.abs(mean) > 2 ** 20 * Math.max(1, moments?.deviation[j] ?? 0);
      if (kind === "int" || !moments?.mean.some(isBlurred)) return [];
      return `The values of ${show(name)} in ${show(type)} are large and close together, and 32 bits may have lost their differences. Subtract a constant from them, or load whole numbers as "int".`;
    }),
  );
  return [...new Set(notes)];
}

function dateNotes({ plan, schema }: Query): string[] {
  const names = plan.steps
    .flatMap(tablesOf)
    .flatMap(({ of, type }) =>
      Object.entries(schema[of][type].attrs).flatMap(([name, { isDate }]) => (isDate ? [show(`${type}.${name}`)] : [])),
    );
  const listed = [...new Set(names)].join(", ");
  return listed
    ? [`The model does not read the dates ${listed}, which could tell the future. Only a forecast reads dates.`]
    : [];
}

/** What a query's model may read wrongly, or too early. */
export const inputNotes = (query: Query): string[] => [
  ...temporalNotes(query.plan, query.schema),
  ...roundingNotes(query),
  ...dateNotes(query),
];
