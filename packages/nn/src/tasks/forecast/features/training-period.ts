import type { RelationalGraph, TableColumn, TableRows } from "@hopgraph/engine/internal";
import { arange } from "@hopgraph/engine/internal";
import type { ForeignKey, RelationalTable } from "@hopgraph/gsl";
import { takeRows } from "../../../tensors/take-rows.ts";
import { type Dating, datingOf } from "./inherited-times.ts";

// Everything that shapes a model's inputs is measured here, on the rows that training may see.

/** Statistics rest on at most this many rows of a table, evenly spread. */
const MOST_ROWS = 50_000;

/** How the rows of a table are spread over the vertices that one of its keys names. */
export interface KeyProfile {
  /** How many rows share the key of a typical row. */
  readonly typicalRows: number;
  /** The median time from a row to the next later one with the same key. */
  readonly typicalGap?: number;
  /** For each other key: how often that next row has the same value of it. */
  readonly persistence: ReadonlyMap<string, number>;
}

type Categories = Extract<TableColumn, { kind: "category" }>;

/** The rows of a table that existed in the training period. */
export class PeriodTable {
  /** All of them, oldest first, and some to measure. */
  readonly #all: Int32Array;
  readonly sample: Int32Array;
  /** The times of the first and the last. */
  readonly span?: { readonly first: number; readonly last: number };

  constructor(
    /** Without what is hidden. */
    readonly table: RelationalTable,
    readonly rows: TableRows,
    until: number,
    readonly dating?: Dating,
  ) {
    const { times, count } = rows;
    const all = dating ? arange(count).filter((row) => !(dating.times[row] > until)) : arange(count);
    this.#all = times ? all.filter((row) => times[row] <= until).sort((a, b) => times[a] - times[b] || a - b) : all;
    const { length } = this.#all;
    const kept = Math.min(length, MOST_ROWS);
    const spread = arange(kept).map((at) => Math.floor((at * length) / kept));
    this.sample = takeRows(this.#all, spread);
    this.span = times && length > 0 ? { first: times[this.#all[0]], last: times[this.#all[length - 1]] } : undefined;
  }

  column(name: string): TableColumn {
    return this.rows.columns.get(name) as TableColumn;
  }

  /** For each sampled row, the row of the table that its key names, or -1. */
  parentRows({ name }: ForeignKey): Int32Array {
    return takeRows((this.column(name) as Categories).codes, this.sample);
  }

  keyProfile({ name }: ForeignKey): KeyProfile {
    const { codes, names } = this.column(name) as Categories;
    const { times } = this.rows;
    const others = this.table.keys.filter((other) => other.name !== name);
    const otherCodes = others.map((other) => (this.column(other.name) as Categories).codes);
    const counts = new Float64Array(names.length);
    const previous = new Int32Array(names.length).fill(-1);
    const repeats = others.map(() => 0);
    const gaps: number[] = [];
    for (const row of this.#all) {
      const code = codes[row];
      if (code < 0) continue;
      const before = previous[code];
      counts[code]++;
      previous[code] = row;
      if (!times || before < 0 || times[row] === times[before]) continue;
      gaps.push(times[row] - times[before]);
      for (const [at, own] of otherCodes.entries()) repeats[at] += Number(own[row] >= 0 && own[row] === own[before]);
    }
    const total = counts.reduce((sum, count) => sum + count, 0);
    return {
      typicalRows: counts.reduce((sum, count) => sum + count * count, 0) / (total || 1),
      typicalGap: Float64Array.from(gaps).sort()[gaps.length >> 1],
      persistence: new Map(others.map((other, at) => [other.name, repeats[at] / (gaps.length || 1)])),
    };
  }
}

/** The tables that a model may read, as they were at the end of the training period. */
export class TrainingPeriod {
  private constructor(
    readonly tables: readonly PeriodTable[],
    readonly areDates: boolean,
    /** The names of the tables without times that are not read, since no one key dates their rows. */
    readonly undatable: readonly string[],
  ) {}

  /** `visible` gives a table without what is hidden, or nothing if the whole of it is. */
  static async read(
    graph: RelationalGraph,
    until: number,
    visible: (table: RelationalTable) => RelationalTable | undefined,
  ): Promise<TrainingPeriod> {
    const tables: PeriodTable[] = [];
    const undatable: string[] = [];
    for (const whole of graph.tables) {
      const table = visible(whole);
      if (!table) continue;
      const dating = await datingOf(graph, whole, until);
      // An edge is hidden until both its ends exist, but a vertex without a time is only ever hidden by one key.
      if (table.of === "nodes" && dating && !dating.isReliable) undatable.push(table.name);
      else tables.push(new PeriodTable(table, await graph.rows(whole), until, dating));
    }
    return new TrainingPeriod(tables, graph.hasDates, undatable);
  }

  find(of: RelationalTable["of"], type: string): PeriodTable | undefined {
    return this.tables.find(({ table }) => table.of === of && table.type === type);
  }

  /** The table that a key names, unless it is hidden. */
  parentOf({ route }: ForeignKey): PeriodTable | undefined {
    return this.find("nodes", route.from);
  }

  /** The tables that have a key to a vertex type, each once for each such key. */
  childrenOf(type: string): { child: PeriodTable; key: ForeignKey }[] {
    return this.tables.flatMap((child) =>
      child.table.keys
        .filter(({ route }) => route.from === type && this.find("nodes", route.to))
        .map((key) => ({ child, key })),
    );
  }

  /** For a table without times: the key whose row's time its own rows are taken to have, unless that is `apartFrom`. */
  datingKey({ dating }: PeriodTable, apartFrom?: ForeignKey): ForeignKey | undefined {
    return dating?.key === apartFrom ? undefined : dating?.key;
  }
}
