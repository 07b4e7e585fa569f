import type { EdgeRoute, HasCondition, Id, StrategyName, TableRef } from "@hopgraph/gsl";
import { flagsOf, nonzero, pick } from "../../columns/array-ops.ts";
import { firstAbove, firstAtLeast } from "../../columns/binary-search.ts";
import { type Allocator, type Column, HEAP, MASKED, type RowColumns } from "../../columns/column.ts";
import { uniqueIndices, withoutMasked } from "../../columns/distinct.ts";
import { gatherWords } from "../../columns/gather.ts";
import { arange } from "../../columns/offsets.ts";
import { Rng } from "../../random/rng.ts";
import { columnKey, compilePredicate, rowTest } from "../../sampling/conditions.ts";
import type { NeighbourLists, TimeWindow, VertexDegrees } from "../../sampling/requests.ts";
import { selectWindows } from "../../sampling/select-windows.ts";
import { attrKey } from "../../tables/tables.ts";
import { type CatalogTable, columnOf, endsOf, type StoreCatalog } from "./catalog.ts";
import { type ColumnLayout, cellAssembler, idCell } from "./cells.ts";
import { ALL, type DrawRequest, type StoreDriver, windowBounds } from "./driver.ts";
import type { RingCache } from "./ring-cache.ts";

/** Columns that one table can have, as far as the cache tells them apart. */
const MAX_COLUMNS = 1 << 16;

/** Wraps a driver, so that callers may give masked and repeated rows, and cells go through the cache. */
export class StoreClient {
  constructor(
    readonly catalog: StoreCatalog,
    readonly driver: StoreDriver,
    private readonly cache?: RingCache,
  ) {}

  /** The same for a pass over a whole table, which would push all else out of the cache. */
  get uncached(): StoreClient {
    return new StoreClient(this.catalog, this.driver);
  }

  extent(type: string): number {
    return this.catalog.table({ of: "nodes", type }).extent;
  }

  /** Those of `keys` that the table has, with a row for each slot. Each distinct row is fetched once. */
  async columns(ref: TableRef, index: Int32Array, keys: readonly string[], into = HEAP): Promise<Map<string, Column>> {
    const table = this.catalog.table(ref);
    const kinds = [...new Set(keys)].flatMap((key) => columnOf(table, key) ?? []);
    if (kinds.length === 0) return new Map();
    const spaces = kinds.map((kind) => this.catalog.numberOf(ref) * MAX_COLUMNS + table.columns.indexOf(kind));
    const columns = kinds.map((kind) => cellAssembler(kind, index.length, into));
    const { values, firsts, places } = uniqueIndices(index);

    const caches = kinds.map((kind) => (this.driver.cachesItself?.(kind) ? undefined : this.cache));
    const isMissing = new Uint8Array(values.length);
    const wanted = [...kinds.keys()].filter((c) => {
      const cache = caches[c];
      const column = columns[c];
      const space = spaces[c];
      let slot = 0;
      let misses = 0;
      const put = (bytes: Uint8Array, start: number, end: number): void => column.put(slot, bytes, start, end);
      for (let row = 0; row < values.length; row++) {
        slot = firsts[row];
        if (cache?.get(space, values[row], put)) continue;
        isMissing[row] = 1;
        misses++;
      }
      return misses > 0;
    });
    const missing = nonzero(isMissing);
    if (missing.length > 0) {
      const rows = pick(values, missing);
      const slots = pick(firsts, missing);
      const asked = wanted.map((c) => kinds[c]);
      await this.driver.read(table, rows, asked, (row, at, bytes, start, end) => {
        columns[wanted[at]].put(slots[row], bytes, start, end);
        caches[wanted[at]]?.set(spaces[wanted[at]], rows[row], bytes, start, end);
      });
    }
    for (const column of columns)
      for (let slot = 0; slot < index.length; slot++)
        if (places[slot] >= 0 && firsts[places[slot]] !== slot) column.repeat(slot, firsts[places[slot]]);
    return new Map(kinds.map(({ key }, c) => [key, columns[c].finish()]));
  }

  async numbers<T extends Column["values"]>(ref: TableRef, index: Int32Array, key: string): Promise<T | undefined> {
    return (await this.columns(ref, index, [key])).get(key)?.values as T | undefined;
  }

  /** Those attributes of `select` that the table has, or all, and those columns of `others` that it has. */
  async rows(
    ref: TableRef,
    index: Int32Array,
    select: readonly string[] | undefined,
    into: Allocator,
    others: readonly string[] = ["label", "weight", "time"],
  ): Promise<RowColumns> {
    const { attrs } = this.catalog.table(ref).facts;
    const names = select?.filter((name) => Object.hasOwn(attrs, name)) ?? Object.keys(attrs);
    const columns = await this.columns(ref, index, [...others, ...names.map(attrKey)], into);
    return {
      ...Object.fromEntries(others.map((key) => [key === "id" ? "ids" : key, columns.get(key)])),
      attrs: Object.fromEntries(names.map((name) => [name, columns.get(attrKey(name)) as Column])),
    };
  }

  async ends(edge: string, index: Int32Array, into: Allocator = HEAP): Promise<{ src: Int32Array; dst: Int32Array }> {
    const columns = await this.columns({ of: "edges", type: edge }, index, ["src", "dst"], into);
    const [src, dst] = [...columns.values()].map(({ values }) => values as Int32Array);
    for (let slot = 0; slot < index.length; slot++) if (index[slot] === MASKED) src[slot] = dst[slot] = MASKED;
    return { src, dst };
  }

  /** 1 for each row that passes every condition. */
  async passing(ref: TableRef, index: Int32Array, has: readonly HasCondition[]): Promise<Uint8Array> {
    const fields = has.filter(({ degree }) => !degree);
    const byDegree = has.map(async ({ degree, predicate }) => {
      if (!degree) return [];
      const { degrees } = await this.degrees(degree, index);
      const test = compilePredicate(predicate, Number);
      return (row: number): boolean => test([degrees[row]]);
    });
    const [columns, ...others] = await Promise.all([this.columns(ref, index, fields.map(columnKey)), ...byDegree]);
    const vocabularies = this.catalog.vocabularies(this.catalog.table(ref));
    const tests = [rowTest({ columns, vocabularies }, fields), ...others.flat()];
    return flagsOf(index, (member, row) => member >= 0 && tests.every((test) => test(row)));
  }

  /** 1 for each row that has not been removed. */
  async inUse(table: CatalogTable, index: Int32Array): Promise<Uint8Array> {
    const { values, places } = uniqueIndices(index);
    const isSeen = new Uint8Array(values.length);
    const first = columnOf(table, table.of === "nodes" ? "id" : "src") as ColumnLayout;
    if (values.length > 0)
      await this.driver.read(table, values, [first], (row) => {
        isSeen[row] = 1;
      });
    return flagsOf(places, (place) => isSeen[place] === 1);
  }

  /** The vertex of each id, or MASKED. `undefined` is no vertex's id. */
  async locateCells(type: string, cells: readonly (Buffer | undefined)[]): Promise<Int32Array> {
    const table = this.catalog.table({ of: "nodes", type });
    const asked = cells.filter((cell) => cell !== undefined);
    const found = asked.length > 0 ? await this.driver.locate(table, asked) : new Int32Array();
    const isLive = table.isScattered && !this.driver.members ? await this.inUse(table, found) : undefined;
    const live = found.map((vertex, i) => (isLive?.[i] === 0 ? MASKED : vertex));
    let next = 0;
    return Int32Array.from(cells, (cell) => (cell ? live[next++] : MASKED));
  }

  locate(type: string, ids: readonly Id[]): Promise<Int32Array> {
    const kind = columnOf(this.catalog.table({ of: "nodes", type }), "id") as ColumnLayout;
    const cells = ids.map((id) => idCell(id, kind));
    return this.locateCells(type, cells);
  }

  /** A type without times is seen whole. */
  windowOn(route: EdgeRoute, past: TimeWindow | undefined): TimeWindow | undefined {
    return columnOf(this.catalog.edges(route), "time") && past;
  }

  async degrees(route: EdgeRoute, vertices: Int32Array, given?: TimeWindow, into = HEAP): Promise<VertexDegrees> {
    const past = this.windowOn(route, given);
    const { values, firsts, places } = past ? withoutMasked(vertices) : uniqueIndices(vertices);
    const found: VertexDegrees =
      values.length === 0 ? { degrees: values } : await this.driver.degrees(route, values, selectWindows(past, firsts));
    const bySlot = (counts: Int32Array): Int32Array =>
      gatherWords(counts, places, 0, into.make(Int32Array, vertices.length));
    const { hasLoops } = endsOf(this.catalog.edges(route));
    return {
      degrees: bySlot(found.degrees),
      selfLoops: hasLoops ? bySlot(found.selfLoops ?? new Int32Array(values.length)) : undefined,
    };
  }

  /** Whether the store itself can draw by a strategy. */
  runs(strategy: StrategyName): boolean {
    return Object.hasOwn(this.driver.strategies, strategy);
  }

  async draw(draw: DrawRequest): Promise<NeighbourLists> {
    if (!this.runs(draw.strategy)) throw new Error(`The driver does not run the strategy ${draw.strategy}.`);
    const { values, firsts, places } = withoutMasked(draw.vertices);
    const offsets = new Int32Array(places.length + 1);
    if (values.length === 0 || draw.k === 0 || draw.among?.length === 0)
      return { offsets, vertices: new Int32Array(), edges: draw.withEdges ? new Int32Array() : undefined };
    const past = selectWindows(this.windowOn(draw.route, draw.past), firsts);
    const found = await this.driver.draw({ ...draw, vertices: values, past });
    for (let row = 0; row < places.length; row++)
      offsets[row + 1] = places[row] < 0 ? offsets[row] : found.offsets[places[row] + 1];
    return { offsets, vertices: found.vertices, edges: draw.withEdges ? found.edges : undefined };
  }

  /** Whole rows, or with `among` their edges to those vertices. */
  listed(
    route: EdgeRoute,
    vertices: Int32Array,
    options: Pick<DrawRequest, "withEdges" | "past" | "among">,
  ): Promise<NeighbourLists> {
    return this.draw({ route, vertices, strategy: "full", k: ALL, rng: new Rng(0), ...options });
  }

  /** 1 for each pair that an edge joins. Only the edges between the two sets leave the store, once for each vertex. */
  async adjacent(route: EdgeRoute, from: Int32Array, to: Int32Array, given?: TimeWindow): Promise<Uint8Array> {
    const past = this.windowOn(route, given);
    const { values, places } = uniqueIndices(from);
    const options = { withEdges: past !== undefined, among: uniqueIndices(to).values };
    const { offsets, vertices, edges } = await this.listed(route, values, options);
    const times = edges && (await this.numbers<Float64Array>(this.catalog.edges(route), edges, "time"));
    const windows = past && windowBounds(past);
    // By neighbour, and oldest first among the edges to one.
    const order = arange(vertices.length);
    for (let list = 0; list < values.length; list++) {
      if (offsets[list + 1] - offsets[list] < 2) continue;
      order.subarray(offsets[list], offsets[list + 1]).sort((a, b) => vertices[a] - vertices[b] || a - b);
    }
    const sorted = pick(vertices, order);
    const moments = times && Float64Array.from(order, (at) => times[at]);
    return flagsOf(places, (list, row) => {
      if (list < 0) return false;
      const first = firstAtLeast(sorted, offsets[list], offsets[list + 1], to[row]);
      const end = firstAbove(sorted, first, offsets[list + 1], to[row]);
      if (!windows || !moments) return first < end;
      return firstAbove(moments, first, end, windows.after[row]) < firstAbove(moments, first, end, windows.until[row]);
    });
  }
}
