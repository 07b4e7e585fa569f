import type { EdgeRoute, StrategyName } from "@hopgraph/gsl";
import type { Awaitable } from "../../async/awaitable.ts";
import { justBelow } from "../../columns/next-double.ts";
import type { Rng } from "../../random/rng.ts";
import type { NeighbourLists, TimeWindow, VertexDegrees } from "../../sampling/requests.ts";
import { includesPresent } from "../../sampling/select-windows.ts";
import type { QueryLookups } from "../lookups.ts";
import type { CatalogTable, StoreCatalog } from "./catalog.ts";
import type { ColumnLayout } from "./cells.ts";
import type { StoreLocator } from "./locator.ts";

// What a store outside this process must do itself. This folder builds the rest of `GraphStore` and `GraphReader` on it.
// Each call is one round trip, changes nothing, and is given at least one row and no masked one.

/** How a store runs each strategy that it can. Every store lists rows, which is `full`. */
export type StrategyTable<How> = { readonly [Name in StrategyName]?: How } & { readonly full: How };

export interface StoreDriver<Strategies extends StrategyTable<unknown> = StrategyTable<unknown>> {
  /** The table by which it dispatches. It is never given another strategy: that is drawn here, from whole lists. */
  readonly strategies: Strategies;
  /** Whether the driver caches a column's bytes itself, so that caching its cells would gain nothing. */
  cachesItself?(column: ColumnLayout): boolean;
  draw(draw: DrawRequest<keyof Strategies>): Awaitable<NeighbourLists>;
  /**
   * What `draw` would give for each in turn, the rows of one being all that the one before drew, in fewer round trips. Those
   * that share an `rng` come together. It may draw more random numbers than it uses.
   */
  chain?(vertices: Int32Array, draws: readonly ChainedDraw<keyof Strategies>[]): Promise<NeighbourLists[]>;
  /** Without `past`, `vertices` are ascending and distinct. `selfLoops` counts those in the window. It may be absent where there are none. */
  degrees(route: EdgeRoute, vertices: Int32Array, past: TimeWindow | undefined): Awaitable<VertexDegrees>;
  /** `index` is ascending and distinct. Cells may come in any order, and twice. A row that has gone gives none. */
  read(table: CatalogTable, index: Int32Array, columns: readonly ColumnLayout[], sink: CellSink): Awaitable<void>;
  /** The vertex with each of these cells as its id, or MASKED. It may have been removed. */
  locate(table: CatalogTable, ids: readonly Buffer[]): Awaitable<Int32Array>;
  /**
   * The rows that lie within all the limits, and maybe more, in stored order. With no limits, exactly those in use.
   * Without this, the table is scanned.
   */
  members?(table: CatalogTable, limits: readonly PushdownFilter[]): Awaitable<Int32Array>;
  scan?: QueryLookups["scan"];
}

/** `row` and `column` are positions in the request. The bytes are valid only during the call. */
export type CellSink = (row: number, column: number, bytes: Uint8Array, start: number, end: number) => void;

/** The `k` that takes a whole row. */
export const ALL = 2 ** 31 - 1;

/**
 * Up to `k` of the edges of each of `vertices`, which may repeat. A row is oldest first, and then in the order of arrival.
 * `full` takes from its start, `latest` from its end, and `topk` the heaviest, the earlier among equals. Edges of weight 0
 * are never drawn by weight; those drawn by weight without replacement come in the order drawn.
 */
export interface DrawRequest<Name = StrategyName> {
  readonly route: EdgeRoute;
  readonly strategy: Name;
  readonly k: number;
  readonly vertices: Int32Array;
  /** Only on a type with times. */
  readonly past?: TimeWindow;
  /** All random numbers must come from it, and be drawn before the first `await`. */
  readonly rng: Rng;
  /** For a strategy whose rows share their numbers, those come from this instead. */
  readonly sharedSeed?: number;
  readonly withEdges: boolean;
  /** Only with `full` and ALL: edges to other vertices are not wanted. Ascending and distinct. */
  readonly among?: Int32Array;
  /** Candidates outside these will be dropped afterwards, so a store may drop them first. */
  readonly limits?: { readonly edges: readonly PushdownFilter[]; readonly nodes: readonly PushdownFilter[] };
}

export type ChainedDraw<Name = StrategyName> = Omit<DrawRequest<Name>, "vertices" | "past" | "among" | "limits">;

/** A row passes if its number in `column` is one of `among` or, without that, lies in `low … high`, ends included. */
export interface PushdownFilter {
  readonly column: ColumnLayout;
  readonly among?: readonly number[];
  readonly low: number;
  readonly high: number;
}

/** One thread's connection to a store. */
export interface StoreSession {
  driver(catalog: StoreCatalog, locator: StoreLocator): StoreDriver;
  close(): Awaitable<void>;
}

/** A random seed for each row, from which a server hashes that row's draws. */
export const seedsFor = ({ vertices, rng }: Pick<DrawRequest, "vertices" | "rng">): Int32Array =>
  vertices.map(() => rng.next() >>> 1);

/** Each row's window in one form: the times above `after`, up to and with `until`. */
export function windowBounds(past: TimeWindow): { after: Float64Array; until: Float64Array } {
  const { times, window } = past;
  return {
    after: times.map((time) => (window === undefined ? -Infinity : justBelow(time - window))),
    until: times.map((time, row) => (includesPresent(past, row) ? time : justBelow(time))),
  };
}

export interface DriverWithCatalog {
  readonly catalog: StoreCatalog;
  readonly driver: StoreDriver;
}
