import type { EdgeRoute } from "@hopgraph/gsl";
import { argsortIndices } from "../../columns/argsort.ts";
import { pick } from "../../columns/array-ops.ts";
import { bytesOf } from "../../columns/bytes.ts";
import { MASKED } from "../../columns/column.ts";
import type { RedisArgument } from "../../connections/redis-connection.ts";
import type { NeighbourLists, TimeWindow, VertexDegrees } from "../../sampling/requests.ts";
import type { CatalogTable, StoreCatalog } from "../external/catalog.ts";
import type { ColumnLayout } from "../external/cells.ts";
import { type CellSink, type DrawRequest, type StoreDriver, seedsFor, windowBounds } from "../external/driver.ts";
import { NeighbourCollector } from "../external/neighbour-collector.ts";
import { entryLayout, idPlace, listPrefix, pagePrefix, partitionKey, type RedisLayout } from "./layout.ts";
import { DEGREES, DRAW, LOCATE, LUA_DRAWS, READ } from "./scripts.ts";

/** The most rows for one run of a script, which holds up its shard. The runs of a call are sent together. */
const ROWS_PER_SCRIPT = 1 << 14;

/** Fails only once all have ended, so that none writes into a batch's memory afterwards. */
const allAfterSettling = (runs: readonly Promise<void>[]): Promise<unknown> =>
  Promise.allSettled(runs).then(() => Promise.all(runs));

/** What it needs of its session. */
interface LuaRunner {
  script<T>(lua: string, key: string, values: readonly RedisArgument[]): Promise<T>;
}

export class RedisDriver implements StoreDriver<typeof LUA_DRAWS> {
  readonly strategies = LUA_DRAWS;
  readonly #layout: RedisLayout;

  constructor(
    private readonly session: LuaRunner,
    private readonly catalog: StoreCatalog<RedisLayout>,
  ) {
    this.#layout = catalog.own;
  }

  async draw(draw: DrawRequest<keyof typeof LUA_DRAWS>): Promise<NeighbourLists> {
    const { route, vertices, past, strategy, k, among = new Int32Array() } = draw;
    const seeds = seedsFor(draw);
    const listed = this.#listArguments(route, vertices, past);
    const found = new NeighbourCollector(vertices.length, k);
    const { weight } = entryLayout(this.catalog.edges(route));
    const wanted = bytesOf(among);
    const given = (rows: Int32Array): RedisArgument[] => [
      ...listed(rows),
      strategy,
      k,
      weight,
      bytesOf(pick(seeds, rows)),
      wanted,
    ];
    await this.#ask<Buffer>(DRAW, vertices, given, (rows, reply) => {
      for (let i = 0, at = 0; i < rows.length; i++) {
        const end = at + 4 + 8 * reply.readInt32LE(at);
        for (at += 4; at < end; at += 8) found.add(rows[i], reply.readInt32LE(at), reply.readInt32LE(at + 4));
      }
    });
    return found.finish();
  }

  async degrees(route: EdgeRoute, vertices: Int32Array, past: TimeWindow | undefined): Promise<VertexDegrees> {
    const degrees = new Int32Array(vertices.length);
    const selfLoops = new Int32Array(vertices.length);
    await this.#ask<Buffer>(DEGREES, vertices, this.#listArguments(route, vertices, past), (rows, reply) => {
      for (let i = 0; i < rows.length; i++) {
        degrees[rows[i]] = reply.readInt32LE(8 * i);
        selfLoops[rows[i]] = reply.readInt32LE(8 * i + 4);
      }
    });
    return { degrees, selfLoops };
  }

  async read(table: CatalogTable, index: Int32Array, columns: readonly ColumnLayout[], sink: CellSink): Promise<void> {
    const number = this.catalog.numberOf(table);
    const { partitions, tables } = this.#layout;
    const places = (rows: Int32Array): Buffer => bytesOf(rows.map((row) => index[row] / partitions.length));
    const reads = columns.map(({ key }, c) => {
      const column = table.columns.findIndex((own) => own.key === key);
      const given = (rows: Int32Array): (string | number | Buffer)[] => [
        pagePrefix(number, column),
        tables[number].pageRows[column],
        places(rows),
      ];
      return this.#ask<Buffer>(READ, index, given, (rows, reply) => {
        for (let i = 0, at = 0; i < rows.length; i++) {
          const length = reply.readInt32LE(at);
          if (length >= 0) sink(rows[i], c, reply, at + 4, at + 4 + length);
          at += 4 + Math.max(length, 0);
        }
      });
    });
    await allAfterSettling(reads);
  }

  async locate(table: CatalogTable, ids: readonly Buffer[]): Promise<Int32Array> {
    const places = ids.map((id) => idPlace(this.#layout, this.catalog.numberOf(table), id));
    const found = new Int32Array(ids.length).fill(MASKED);
    const partitions = Int32Array.from(places, ([partition]) => partition);
    const given = (rows: Int32Array): (string | Buffer)[] => [...rows].flatMap((row) => [places[row][1], ids[row]]);
    await this.#ask<Buffer[]>(LOCATE, partitions, given, (rows, reply) => {
      for (const [i, vertices] of reply.entries())
        for (let at = 0; at < vertices.length && vertices.readInt32LE(at) < table.extent; at += 4)
          found[rows[i]] = vertices.readInt32LE(at);
    });
    return found;
  }

  #listArguments(route: EdgeRoute, vertices: Int32Array, past?: TimeWindow): (rows: Int32Array) => RedisArgument[] {
    const table = this.catalog.edges(route);
    const spans = past && windowBounds(past);
    const { bytes, time } = entryLayout(table);
    return (rows) => {
      const own = Float64Array.from(spans ? [...rows].flatMap((row) => [spans.after[row], spans.until[row]]) : []);
      return [listPrefix(this.catalog, route), bytes, time, table.extent, bytesOf(pick(vertices, rows)), bytesOf(own)];
    };
  }

  /** Asks every partition about its share of `index`, in ascending order, all at once. */
  async #ask<Reply>(
    lua: string,
    index: Int32Array,
    given: (rows: Int32Array) => RedisArgument[],
    take: (rows: Int32Array, reply: Reply) => void,
  ): Promise<void> {
    const shares = this.#layout.partitions.map((): number[] => []);
    for (const row of argsortIndices(index)) shares[index[row] % shares.length].push(row);
    const runs = shares.flatMap((share, partition) =>
      Array.from({ length: Math.ceil(share.length / ROWS_PER_SCRIPT) }, async (_, i) => {
        const rows = Int32Array.from(share.slice(i * ROWS_PER_SCRIPT, (i + 1) * ROWS_PER_SCRIPT));
        const key = partitionKey(this.#layout, partition);
        take(rows, await this.session.script<Reply>(lua, key, [this.catalog.data.version, ...given(rows)]));
      }),
    );
    await allAfterSettling(runs);
  }
}
