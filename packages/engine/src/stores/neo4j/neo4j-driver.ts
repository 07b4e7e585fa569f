import { type EdgeRoute, show } from "@hopgraph/gsl";
import { argsort } from "../../columns/argsort.ts";
import { pick } from "../../columns/array-ops.ts";
import { firstAtLeast } from "../../columns/binary-search.ts";
import { MASKED } from "../../columns/column.ts";
import type { DatabaseAddress } from "../../connections/address.ts";
import { serverError } from "../../connections/failures.ts";
import type { NeighbourLists, TimeWindow, VertexDegrees } from "../../sampling/requests.ts";
import { graphReplacedError } from "../databases/stored-catalog.ts";
import { type CatalogTable, endsOf } from "../external/catalog.ts";
import type { ColumnLayout } from "../external/cells.ts";
import type { CellSink, ChainedDraw, DrawRequest, PushdownFilter, StoreDriver } from "../external/driver.ts";
import { seedsFor } from "../external/driver.ts";
import { NeighbourCollector } from "../external/neighbour-collector.ts";
import { drawChain } from "./chain.ts";
import type { CypherStatement } from "./cypher.ts";
import { everyRow, hasLabel, postFilter, propertyOf, quoted, tieBreaker, valueIn } from "./cypher.ts";
import { CYPHER_DRAWS, cypherStrategy, type Neo4jStrategy } from "./cypher-draws.ts";
import { filterTests } from "./filter-tests.ts";
import { type DegreeResultRow, type DrawResultRow, degreeStatement, drawStatement } from "./hop-statements.ts";
import { type Neo4jCatalog, sourceOf, type TableMapping } from "./layout.ts";
import { propertyDecoder } from "./property-decoders.ts";
import { rowGroups } from "./row-groups.ts";

/** Members in one record. The driver is slow both on many short records and on very long ones. */
const PIECE = 4096;

/** Adds a null if the import has been replaced, since its ids may by then be other nodes'. It is asked last, so none slips by. */
const CHECK_IMPORT_TOKEN = `UNION ALL
OPTIONAL MATCH (marker) WHERE id(marker) = $seal.node AND marker.tag = $seal.tag
WITH marker WHERE marker IS NULL RETURN null AS found`;

/** What it needs of its session. */
interface CypherRunner {
  readonly address: DatabaseAddress;
  read<T>(statement: CypherStatement): Promise<T[]>;
  scan<T>(statement: CypherStatement): Promise<T[]>;
}

export class Neo4jDriver implements StoreDriver<typeof CYPHER_DRAWS> {
  readonly strategies = CYPHER_DRAWS;

  constructor(
    private readonly session: CypherRunner,
    private readonly catalog: Neo4jCatalog,
  ) {}

  async draw(draw: DrawRequest<Neo4jStrategy>): Promise<NeighbourLists> {
    const { isRandom } = cypherStrategy(draw.strategy);
    const grouped = rowGroups(draw.vertices, draw.past, isRandom ? seedsFor(draw) : undefined);
    const found = new NeighbourCollector(draw.vertices.length);
    const statement = drawStatement(this.catalog, draw, grouped);
    for (const [span, targets, edges, keys] of await this.#ask<DrawResultRow>(statement)) {
      for (const [place, row] of grouped.rows[span].entries()) {
        const own = isRandom ? place : 0;
        const order = keys ? [...keys[own].keys()].sort((a, b) => keys[own][a] - keys[own][b]) : targets[own].keys();
        for (const i of order) found.add(row, targets[own][i], edges?.[own][i] ?? 0);
      }
    }
    return found.finish();
  }

  chain(vertices: Int32Array, hops: readonly ChainedDraw<Neo4jStrategy>[]): Promise<NeighbourLists[]> {
    return drawChain(this.catalog, vertices, hops, (statement) => this.#ask(statement));
  }

  async degrees(route: EdgeRoute, vertices: Int32Array, past: TimeWindow | undefined): Promise<VertexDegrees> {
    const grouped = rowGroups(vertices, past);
    const degrees = new Int32Array(vertices.length);
    const selfLoops = new Int32Array(vertices.length);
    const statement = degreeStatement(this.catalog, route, grouped);
    for (const [span, degree, loops] of await this.#ask<DegreeResultRow>(statement)) {
      for (const row of grouped.rows[span]) {
        degrees[row] = degree;
        selfLoops[row] = loops;
      }
    }
    return { degrees, selfLoops };
  }

  async read(table: CatalogTable, index: Int32Array, columns: readonly ColumnLayout[], sink: CellSink): Promise<void> {
    const source = sourceOf(this.catalog, table);
    const ends = this.#ends(table);
    const readers = columns.map((kind) => propertyDecoder(this.catalog, table, kind));
    const tests = ends ? [`x:${quoted(source.name as string)}`, ...ends.tests] : [hasLabel("x", source)];
    const text = `UNWIND $index AS at
MATCH ${ends ? "(a)-[x]->(b)" : "(x)"} WHERE id(x) = toInteger(at) AND ${postFilter(tests)}
RETURN [id(x), ${readers.map(({ expression }) => expression).join(", ")}] AS found`;
    const rows = await this.#ask<unknown[]>({ text, values: { index: Array.from(index), ...ends?.values } });
    // Other columns can say that a value is missing. A blank id or end would pass for another vertex.
    const vital = columns.findIndex(({ key }) => key === "id" || key === "src" || key === "dst");
    if (vital >= 0 && (rows.length < index.length || rows.some((found) => found[vital + 1] === null))) {
      const what = ends ? "a relationship" : "a node, or the id of one,";
      const problem = `${what} of ${show(table.type)} has been removed since the graph was opened. Open it again.`;
      throw serverError("STORE_FAILED", this.session.address, problem);
    }
    for (const found of rows) {
      const row = firstAtLeast(index, 0, index.length, found[0] as number);
      for (let c = 0; c < readers.length; c++) {
        const cell = readers[c].cell(found[c + 1]);
        sink(row, c, cell, 0, cell.length);
      }
    }
  }

  /** With no index, IN is one pass over the label that looks each node up in a hash of the ids. */
  async locate(table: CatalogTable, cells: readonly Buffer[]): Promise<Int32Array> {
    const source = sourceOf(this.catalog, table);
    const { form, property } = source.fields.id;
    const ids = cells.map((cell) => (form === "text" ? cell.toString() : cell.readBigInt64LE()));
    const id = form === "own" ? "id(x)" : propertyOf("x", property);
    const isOfType = hasLabel("x", source);
    const text = `MATCH (x) WHERE ${id} IN $ids AND ${form === "own" ? postFilter([isOfType]) : isOfType} AND id(x) < $extent
RETURN [toString(${id}), id(x)] AS found`;
    const values = { ids: [...new Set(ids)], extent: table.extent };
    const found = new Map(await this.#ask<[string, number]>({ text, values }, "scan"));
    return Int32Array.from(ids, (own) => found.get(String(own)) ?? MASKED);
  }

  /** They are sorted here, where a row takes a few bytes. */
  async members(table: CatalogTable, limits: readonly PushdownFilter[]): Promise<Int32Array> {
    const source = sourceOf(this.catalog, table);
    const ends = this.#ends(table);
    const values = { extent: table.extent, ...ends?.values };
    const tests = ["id(x) < $extent", ...(ends?.tests ?? []), ...filterTests("x", table, source, limits, values)];
    const time = ends && source.fields.time && valueIn("x", source.fields.time);
    const sortKeys = [tieBreaker("x", source), time].flatMap((key) => (key ? `coalesce(${key}, Infinity)` : []));
    const keys = ["id(x)", ...sortKeys];
    const text = `${everyRow(source, ends?.sources)} AND ${tests.join(" AND ")}
WITH id(x) / ${PIECE} AS piece, [${keys.map((key) => `collect(${key})`).join(", ")}] AS found RETURN found`;
    const pieces = await this.#ask<number[][]>({ text, values }, "scan");
    const columns = keys.map((_, key) => Float64Array.from(pieces.flatMap((piece) => piece[key])));
    let places = argsort(columns[0]);
    for (const column of columns.slice(1))
      places = pick(places, argsort(Float64Array.from(places, (place) => column[place])));
    return places.map((place) => columns[0][place]);
  }

  /** For an edge type: its ends, and the tests that `a` and `b` are vertices of theirs. */
  #ends(table: CatalogTable): { sources: TableMapping[]; tests: string[]; values: Record<string, number> } | undefined {
    if (table.of === "nodes") return undefined;
    const [from, to] = [endsOf(table).from, endsOf(table).to].map((type) => this.catalog.table({ of: "nodes", type }));
    const sources = [from, to].map((end) => sourceOf(this.catalog, end));
    const tests = [hasLabel("a", sources[0]), hasLabel("b", sources[1]), "id(a) < $from", "id(b) < $to"];
    return { sources, tests, values: { from: from.extent, to: to.extent } };
  }

  async #ask<T>(statement: CypherStatement, how: "read" | "scan" = "read"): Promise<T[]> {
    const { seal } = this.catalog.own;
    if (!seal) return this.session[how](statement);
    const values = { ...statement.values, seal: { node: BigInt(seal.node), tag: seal.tag } };
    const found = await this.session[how]<T | null>({ text: `${statement.text}\n${CHECK_IMPORT_TOKEN}`, values });
    if (found.includes(null)) throw graphReplacedError(this.session.address);
    return found as T[];
  }
}
