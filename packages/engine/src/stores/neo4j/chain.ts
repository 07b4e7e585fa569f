import type { Rng } from "../../random/rng.ts";
import type { Neighbours } from "../../sampling/requests.ts";
import { type ChainDraw, seedsFor } from "../external/driver.ts";
import { RowCollector } from "../external/row-collector.ts";
import type { Statement } from "./cypher.ts";
import { picked, takenFrom } from "./hop-statements.ts";
import type { Neo4jCatalog } from "./layout.ts";
import { type Neo4jStrategy, pickerOf } from "./picks.ts";

/** Hops in one statement. Neo4j's time to plan it grows faster than their number. */
const MOST_LEGS = 4;

type Neo4jHops = readonly ChainDraw<Neo4jStrategy>[];

/** What one row of one hop drew. */
type Entry = [leg: number, row: number, targets: number[], edges: number[] | null];

/** The words of one `rng` that have yet to be used. */
type Streams = Map<Rng, Int32Array>;

/** As many words as the legs could need. Each row takes the next, as in a draw by itself. */
function streamsOf(rows: number, legs: Neo4jHops, words: (rng: Rng, count: number) => Int32Array): Streams {
  const counts = new Map<Rng, number>();
  for (let at = 0, most = rows; at < legs.length; most *= legs[at++].k)
    counts.set(legs[at].rng, (counts.get(legs[at].rng) ?? 0) + (pickerOf(legs[at].strategy).isRandom ? most : 0));
  return new Map(Array.from(counts, ([rng, count]) => [rng, words(rng, count)]));
}

/**
 * Each leg gathers the entries so far, numbers its rows by the targets of the last leg's, and groups them by vertex. The
 * earlier entries pass through in a group of their own, since Neo4j charges each row that it sorts for all that is in scope.
 */
function chainStatement(catalog: Neo4jCatalog, vertices: Int32Array, legs: Neo4jHops, streams: Streams): Statement {
  const values: Record<string, unknown> = { vertices: Array.from(vertices) };
  const stages = legs.map((leg, at) => {
    const own = picked(catalog, leg, at);
    const first = legs.findIndex(({ rng }) => rng === leg.rng);
    Object.assign(values, own.values, at === first && { [`seeds${first}`]: Array.from(streams.get(leg.rng) ?? []) });
    const targetsOf = (test: string): string =>
      `COLLECT { UNWIND entries AS entry WITH entry WHERE ${test} UNWIND entry[2] AS target RETURN target }`;
    // The rows of the earlier legs on this stream, for which the vertices given stand as a leg before the first.
    const used = at === first ? "0" : `size(${targetsOf(`${first - 1} <= entry[0] < ${at - 1}`)})`;
    const positions = `picks[${pickerOf(leg.strategy).isRandom ? "place" : 0}]`;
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
  RETURN [${at}, span[0][place], ${takenFrom("targets", positions)}, ${leg.withEdges ? takenFrom("edges", positions) : "null"}] AS found
}`;
  });
  // Grouping starts rows afresh, so those that are sorted hold no lists of a vertex.
  const between =
    "\nWITH found[0] AS leg, found[1] AS row, collect(found)[0] AS entry ORDER BY leg, row WITH collect(entry) AS entries\n";
  return {
    text: `WITH [[-1, 0, $vertices]] AS entries\n${stages.join(between)}\nWITH found WHERE found[0] >= 0 RETURN found`,
    values,
  };
}

/** `Driver.chain`, by `ask`. */
export async function drawChain(
  catalog: Neo4jCatalog,
  vertices: Int32Array,
  legs: Neo4jHops,
  ask: (statement: Statement) => Promise<Entry[]>,
): Promise<Neighbours[]> {
  const streams = streamsOf(vertices.length, legs, (rng, count) => seedsFor({ rng, vertices: new Int32Array(count) }));
  const unused = (rng: Rng): Int32Array => streams.get(rng) as Int32Array;
  const drawn: Neighbours[] = [];
  for (let rows = vertices; drawn.length < legs.length; ) {
    const piece = legs.slice(drawn.length, drawn.length + MOST_LEGS);
    const own = streamsOf(rows.length, piece, (rng, count) => unused(rng).subarray(0, count));
    const entries = rows.length > 0 ? await ask(chainStatement(catalog, rows, piece, own)) : [];
    for (const [at, { rng, strategy }] of piece.entries()) {
      const found = new RowCollector(rows.length);
      for (const [leg, row, targets, edges] of entries)
        for (let i = 0; leg === at && i < targets.length; i++) found.add(row, targets[i], edges?.[i] ?? 0);
      if (pickerOf(strategy).isRandom) streams.set(rng, unused(rng).subarray(rows.length));
      rows = drawn[drawn.push(found.finish()) - 1].vertices;
    }
  }
  return drawn;
}
