import { type EdgeRoute, givenSeeds, idsOf, type Plan, type Schema } from "@hopgraph/gsl";
import { checkKeys } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import type { DatasetOptions } from "./dataset-options.ts";

/** The pairs that a caller gave as seeds, checked. */
export interface SeedPairs {
  readonly route: EdgeRoute;
  readonly src: readonly (number | string)[];
  readonly dst: readonly (number | string)[];
  readonly times?: readonly number[];
}

export function checkSeedPairs(plan: Plan, schema: Schema, options: DatasetOptions): SeedPairs | undefined {
  const [source] = plan.steps;
  const { pairs, split, ids, times } = options;
  if (pairs === undefined) return undefined;
  if (source.kind !== "E" || (split ?? ids) !== undefined)
    throw invalidArgument('"pairs" needs a query that starts with E(), and excludes "split" and "ids".');
  checkKeys(pairs, ["src", "dst"]);
  if (times === undefined && source.temporal)
    throw invalidArgument('This query needs a time for each pair. Give "times" with them.');
  if (times !== undefined && !source.temporal) throw invalidArgument('"times" needs a temporal() query.');
  const { route } = source;
  const { ids: src = [], times: moments } = givenSeeds(schema.nodes[route.from].idType, pairs.src ?? null, times);
  const dst = idsOf(schema.nodes[route.to].idType, pairs.dst);
  if (src.length !== dst.length)
    throw invalidArgument(`"pairs" has ${src.length} sources and ${dst.length} destinations.`);
  return { route, src, dst, times: moments };
}
