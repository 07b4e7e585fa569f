import { type Route, reversed } from "@hopgraph/gsl";
import { endsOf } from "../remote/catalog.ts";
import type { Draw } from "../remote/driver.ts";
import { afterwards, arrivalOf, arrow, hasLabel, type Statement, valueIn } from "./cypher.ts";
import { type Neo4jCatalog, sourceOf } from "./layout.ts";
import { limitTests } from "./limit-tests.ts";
import { countUpTo, PICKERS, stepsFor, totalsOf } from "./picks.ts";
import type { RowGroups } from "./row-groups.ts";

// The driver sends JavaScript's numbers as floats, which is also its quickest way, so the statements make integers of them.

function partsOf(catalog: Neo4jCatalog, route: Route) {
  const [edges, targets] = [catalog.edges(route), catalog.table({ of: "nodes", type: route.to })];
  const [along, to] = [sourceOf(catalog, edges), sourceOf(catalog, targets)];
  return { edges, targets, along, to, from: sourceOf(catalog, { of: "nodes", type: route.from }) };
}

/** The degree of a node, or in the window of `span`. With nothing to test, Neo4j reads it from the node's record. */
function degreeOf(catalog: Neo4jCatalog, route: Route, node: string, isWindowed: boolean): string {
  const { along, to } = partsOf(catalog, route);
  if (!along.isShared && !isWindowed) return `COUNT { (${node})${arrow("", along, route.direction)}() }`;
  const tests = [
    hasLabel("far", to),
    ...(isWindowed ? [`span[2] < ${valueIn("q", along.fields.time)} <= span[3]`] : []),
  ];
  return `COUNT { (${node})${arrow("q", along, route.direction)}(far) WHERE ${afterwards(tests)} }`;
}

interface Listing {
  readonly isWindowed: boolean;
  /** On the relationship `r` and its far end `b`. */
  readonly tests: readonly string[];
  /** What is collected of those two, by the name of its list. None may be null. */
  readonly lists: Readonly<Record<string, string>>;
}

/**
 * Expands each vertex `a` of `$groups` once into lists, oldest first, and gives a row for each `span` that has edges: those
 * from `lo` up to `hi`. What has been added past the extents since the graph was opened is not seen.
 */
function listed(catalog: Neo4jCatalog, route: Route, { isWindowed, tests, lists }: Listing): Required<Statement> {
  const { edges, targets, along, from, to } = partsOf(catalog, route);
  const time = along.fields.time && valueIn("r", along.fields.time);
  const order = [time, arrivalOf("r", along), "id(r)"].filter(Boolean);
  const all = ["id(r) < $edges", "id(b) < $nodes", hasLabel("b", to), ...tests];
  // NaN is not equal to itself.
  if (isWindowed) all.push(`${time} = ${time}`);
  const collected = Object.entries({ targets: "id(b)", ...lists, ...(isWindowed && { times: time }) });
  const [lo, hi] = isWindowed ? ["span[2]", "span[3]"].map((end) => countUpTo("times", end)) : ["0", "size(targets)"];
  const text = `UNWIND $groups AS group
MATCH (a) WHERE id(a) = toInteger(group[0]) AND ${afterwards([hasLabel("a", from)])}
CALL {
  WITH a
  MATCH (a)${arrow("r", along, route.direction)}(b) WHERE ${afterwards(all)}
  WITH r, b ORDER BY ${order.join(", ")}
  RETURN ${collected.map(([name, item]) => `collect(${item}) AS ${name}`).join(", ")}
}
${isWindowed ? `WITH *, ${stepsFor("targets")} AS steps` : ""}
UNWIND group[1] AS span
WITH *, ${lo} AS lo, ${hi} AS hi WHERE lo < hi`;
  return { text, values: { edges: BigInt(edges.extent), nodes: BigInt(targets.extent) } };
}

/** For each span that has edges: its number, and the targets and edges of each seed, or one list of each for all its rows. */
export type Drawn = [span: number, targets: number[][], edges?: number[][]];

export function drawStatement(catalog: Neo4jCatalog, draw: Draw, { groups }: RowGroups): Statement {
  const { route, strategy, k, withEdges, among, limits } = draw;
  const { edges, targets, along, to } = partsOf(catalog, route);
  const [{ isRandom, isWeighted, isByTotals, picks }, isWindowed] = [PICKERS[strategy], draw.past !== undefined];
  const own: Record<string, unknown> = { groups, k: BigInt(k), ...(among && { among: Array.from(among) }) };
  const weight = isWeighted && `toFloat(${valueIn("r", along.fields.weight)})`;
  const tests = [
    ...(among ? ["id(b) IN $among"] : []),
    ...(weight ? [isRandom ? `0 < ${weight} < Infinity` : `${weight} >= -Infinity`] : []),
    ...limitTests("r", edges, along, limits?.edges ?? [], own),
    ...limitTests("b", targets, to, limits?.nodes ?? [], own),
  ];
  const lists = {
    ...(withEdges && { edges: "id(r)" }),
    ...(weight && { weights: weight }),
    ...(strategy === "in_degree" && { ends: "b" }),
  };
  const { text, values } = listed(catalog, route, { isWindowed, tests, lists });
  const weights =
    strategy === "in_degree"
      ? `[near IN ends[lo..hi] | ${degreeOf(catalog, reversed(route), "near", isWindowed)}]`
      : "weights[lo..hi]";
  const taken = (list: string): string => `[row IN picks | [i IN row WHERE i < hi | ${list}[i]]]`;
  const lines = [
    text,
    isByTotals && !isWindowed && `WITH *, ${stepsFor("targets")} AS steps`,
    isByTotals && `WITH *, ${totalsOf(weights)} AS totals`,
    `WITH *, [${isRandom ? "seed IN toIntegerList(span[1]) | " : ""}${picks(k)}] AS picks`,
    `RETURN [span[0], ${taken("targets")}${withEdges ? `, ${taken("edges")}` : ""}] AS found`,
  ];
  return { text: lines.filter(Boolean).join("\n"), values: { ...values, ...own } };
}

export type Counted = [span: number, degree: number, loops: number];

export function degreeStatement(
  catalog: Neo4jCatalog,
  route: Route,
  { groups }: RowGroups,
  isWindowed: boolean,
): Statement {
  const { edges, along, from } = partsOf(catalog, route);
  const loops = (count: string): string => (endsOf(edges).hasLoops ? count : "0");
  if (isWindowed) {
    const { text, values } = listed(catalog, route, { isWindowed, tests: [], lists: {} });
    const own = loops("size([target IN targets[lo..hi] WHERE target = id(a)])");
    return { text: `${text}\nRETURN [span[0], hi - lo, ${own}] AS found`, values: { ...values, groups } };
  }
  const own = loops(`COUNT { (a)${arrow("", along, "out")}(a) }`);
  const text = `UNWIND $groups AS group
MATCH (a) WHERE id(a) = toInteger(group[0]) AND ${afterwards([hasLabel("a", from)])}
RETURN [group[1][0][0], ${degreeOf(catalog, route, "a", false)}, ${own}] AS found`;
  return { text, values: { groups } };
}
