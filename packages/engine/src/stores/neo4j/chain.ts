import type { Rng } from "../../random/rng.ts";
import type { NeighbourLists } from "../../sampling/requests.ts";
import { type ChainedDraw, seedsFor } from "../external/driver.ts";
import { NeighbourCollector } from "../external/neighbour-collector.ts";
import type { CypherStatement } from "./cypher.ts";
import { cypherStrategy, type Neo4jStrategy } from "./cypher-draws.ts";
import { pickClauses, takenFrom } from "./hop-statements.ts";
import type { Neo4jCatalog } from "./layout.ts";

/** Hops in one statement. Neo4j's time to plan it grows faster than their number. */
const MAX_HOPS = 4;

type Neo4jHops = readonly ChainedDraw<Neo4jStrategy>[];

/** What one row of one hop drew. */
type CypherHopRow = [hop: number, row: number, targets: number[], edges: number[] | null];

/** For each `rng`, the seeds drawn from it that have yet to be used. */
type UnusedSeedsByRng = Map<Rng, Int32Array>;

/** As many seeds as the hops could need. Each row takes the next, as in a draw by itself. */
function streamsOf(rows: number, hops: Neo4jHops, words: (rng: Rng, count: number) => Int32Array): UnusedSeedsByRng {
  const counts = new Map<Rng, number>();
  for (let at = 0, most = rows; at < hops.length; most *= hops[at++].k)
    counts.set(hops[at].rng, (counts.get(hops[at].rng) ?? 0) + (cypherStrategy(hops[at].strategy).isRandom ? most : 0));
  return new Map(Array.from(counts, ([rng, count]) => [rng, words(rng, count)]));
}

/**
 * Each hop gathers the entries so far, numbers its rows by the targets of the last hop's, and groups them by vertex. The
 * earlier entries pass through in a group of their own, since Neo4j charges each row that it sorts for all that is in scope.
 */
function chainStatement(
  catalog: Neo4jCatalog,
  rows: Int32Array,
  hops: Neo4jHops,
  seeds: UnusedSeedsByRng,
): CypherStatement {
  const values: Record<string, unknown> = { vertices: Array.from(rows) };
  const stages = hops.map((hop, at) => {
    const own = pickClauses(catalog, hop, String(at));
    const first = hops.findIndex(({ rng }) => rng === hop.rng);
    Object.assign(values, own.values, at === first && { [`seeds${first}`]: Array.from(seeds.get(hop.rng) ?? []) });
    const targetsOf = (test: string): string =>
      `COLLECT { UNWIND entries AS entry WITH entry WHERE ${test} UNWIND entry[2] AS target RETURN target }`;
    // The rows of the earlier hops on this stream, for which the vertices given stand as a hop before the first.
    const used = at === first ? "0" : `size(${targetsOf(`${first - 1} <= entry[0] < ${at - 1}`)})`;
    const positions = `picks[${cypherStrategy(hop.strategy).isRandom ? "place" : 0}]`;
    return `WITH entries, ${targetsOf(`entry[0] = ${at - 1}`)} AS frontier, ${used} AS used
UNWIND range(-1, size(frontier) - 1) AS row
WITH CASE WHEN row >= 0 THEN frontier[row] END AS vertex,
  collect(row) AS rows, collect($seeds${first}[used + row]) AS seeds, collect(CASE WHEN row < 0 THEN entries END) AS earlier
CALL {
  WITH earlier UNWIND earlier[0] AS found RETURN found
  UNION ALL
  WITH vertex, rows, seeds
  WITH [vertex, [[rows, seeds]]] AS group
  ${own.text}
  UNWIND range(0, size(span[0]) - 1) AS place
  RETURN [${at}, span[0][place], ${takenFrom("targets", positions)}, ${hop.withEdges ? takenFrom("edges", positions) : "null"}] AS found
}`;
  });
  // Grouping starts rows afresh, so those that are sorted hold no lists of a vertex.
  const between =
    "\nWITH found[0] AS hop, found[1] AS row, collect(found)[0] AS entry ORDER BY hop, row WITH collect(entry) AS entries\n";
  const text = `WITH [[-1, 0, $vertices]] AS entries\n${stages.join(between)}\nWITH found WHERE found[0] >= 0 RETURN found`;
  return { text, values };
}

/** Implements `StoreDriver.chain`; `ask` runs a statement. */
export async function drawChain(
  catalog: Neo4jCatalog,
  vertices: Int32Array,
  hops: Neo4jHops,
  ask: (statement: CypherStatement) => Promise<CypherHopRow[]>,
): Promise<NeighbourLists[]> {
  const streams = streamsOf(vertices.length, hops, (rng, count) => seedsFor({ rng, vertices: new Int32Array(count) }));
  const unused = (rng: Rng): Int32Array => streams.get(rng) as Int32Array;
  const drawn: NeighbourLists[] = [];
  for (let rows = vertices; drawn.length < hops.length; ) {
    const piece = hops.slice(drawn.length, drawn.length + MAX_HOPS);
    const own = streamsOf(rows.length, piece, (rng, count) => unused(rng).subarray(0, count));
    const entries = rows.length > 0 ? await ask(chainStatement(catalog, rows, piece, own)) : [];
    for (const [at, { rng, strategy }] of piece.entries()) {
      const found = new NeighbourCollector(rows.length);
      for (const [hop, row, targets, edges] of entries)
        for (let i = 0; hop === at && i < targets.length; i++) found.add(row, targets[i], edges?.[i] ?? 0);
      if (cypherStrategy(strategy).isRandom) streams.set(rng, unused(rng).subarray(rows.length));
      rows = drawn[drawn.push(found.finish()) - 1].vertices;
    }
  }
  return drawn;
}
