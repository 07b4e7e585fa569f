import type { AttrSchema } from "@hopgraph/gsl";
import { MASKED } from "../../columns/column.ts";
import type { TableStatistics } from "../../versions/table-statistics.ts";
import { type CatalogTable, type EdgeEndStatistics, endsOf, routesOf } from "./catalog.ts";
import type { TablePatch } from "./patch.ts";
import type { StoreClient } from "./store-client.ts";

type AttrMoments = NonNullable<AttrSchema["moments"]>;

/** The moments of `whole`, with the rows of `before` removed and those of `after` added. */
function momentsAfter(whole: AttrMoments, before: AttrMoments, after: AttrMoments): AttrMoments {
  const parts = [whole, before, after].map((part, i) => ({ ...part, count: (i === 1 ? -1 : 1) * (part.count ?? 0) }));
  const count = parts.reduce((sum, part) => sum + part.count, 0);
  const average = (term: (part: AttrMoments) => number): number =>
    count === 0 ? 0 : parts.reduce((sum, part) => sum + part.count * term(part), 0) / count;
  const mean = whole.mean.map((origin, j) => (count === 0 ? 0 : origin + average((part) => part.mean[j] - origin)));
  const variances = mean.map((centre, j) => average((part) => part.deviation[j] ** 2 + (part.mean[j] - centre) ** 2));
  return { count, mean, deviation: variances.map((variance) => Math.sqrt(Math.max(0, variance))) };
}

async function endsAfter(
  client: StoreClient,
  entry: CatalogTable,
  after: EdgeEndStatistics,
  { lists }: TablePatch,
): Promise<EdgeEndStatistics> {
  const ends = endsOf(entry);
  const routes = routesOf(entry).slice(0, 2);
  const most = routes.map(async (route) => {
    const { owners, offsets } = lists[route.direction] as NonNullable<TablePatch["lists"]["out"]>;
    const extent = client.extent(route.from);
    const known = owners.map((vertex) => (vertex < extent ? vertex : MASKED));
    const { degrees } = await client.degrees(route, known);
    return degrees.reduce((largest, degree, row) => Math.max(largest, degree + offsets[row + 1] - offsets[row]), 0);
  });
  const [out, into = out] = await Promise.all(most);
  const ranges = [ends.timeRange, after.timeRange].flatMap((range) => range ?? []);
  const first = Math.min(...ranges.map((range) => range.first));
  const last = Math.max(...ranges.map((range) => range.last));
  return {
    ...ends,
    ...(ranges.length > 0 && { timeRange: { first, last } }),
    maxDegree: { out: Math.max(ends.maxDegree.out, out), in: Math.max(ends.maxDegree.in, into) },
    hasLoops: ends.hasLoops || after.hasLoops,
  };
}

/**
 * A table's statistics after a patch, from those of the touched rows `before` and `after` it. The greatest degree, the longest
 * row and the range of times only grow, since it would take a pass over the table to see them shrink.
 */
export async function statisticsAfter(
  client: StoreClient,
  entry: CatalogTable,
  [before, after]: readonly TableStatistics[],
  patch: TablePatch,
): Promise<TableStatistics> {
  const { facts } = entry;
  if (patch.rows.length + patch.removed.length === 0) return facts;
  const moved = (count: (facts: TableStatistics) => number | undefined): number =>
    (count(facts) ?? 0) - (count(before) ?? 0) + (count(after) ?? 0);
  const splits = [...new Set([facts, after].flatMap((own) => Object.keys(own.splits)))].map(
    (name) => [name, moved((own) => (Object.hasOwn(own.splits, name) ? own.splits[name] : 0))] as const,
  );
  const attrs = Object.entries(facts.attrs).map(([name, attr]) => {
    const { moments: lost } = before.attrs[name];
    const { moments: gained, longest } = after.attrs[name];
    const moments = attr.moments && lost && gained && { moments: momentsAfter(attr.moments, lost, gained) };
    return [name, { ...attr, ...moments, ...(longest && { longest: Math.max(attr.longest ?? 0, longest) }) }];
  });
  return {
    ...facts,
    count: moved(({ count }) => count),
    splits: Object.fromEntries(splits.filter(([, count]) => count > 0)),
    attrs: Object.fromEntries(attrs),
    labelled: moved(({ labelled }) => labelled),
    badWeights: { draw: moved((own) => own.badWeights?.draw), rank: moved((own) => own.badWeights?.rank) },
    ends: after.ends && (await endsAfter(client, entry, after.ends, patch)),
  };
}
