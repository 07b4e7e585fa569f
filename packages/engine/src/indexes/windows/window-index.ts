import type { WindowAggregate, WindowField, WindowOp } from "@hopgraph/gsl";
import type { Allocator, Column, DenseColumn } from "../../columns/column.ts";
import type { ValueCodes } from "./distinct-counter.ts";
import { codesOf, equalFlags, knownFlags, numbersOf, type StoredOperand } from "./field-values.ts";
import {
  countTwoHopPaths,
  type HopLists,
  oneHopPaths,
  type PathLists,
  pickInto,
  type SortedPaths,
  twoHopPaths,
} from "./path-lists.ts";
import { buildRangeMinima, type RangeMinima } from "./range-minima.ts";
import { buildRankedBits, type RankedBits } from "./ranked-bits.ts";
import { buildRunningSums, type RunningSums } from "./running-sums.ts";

/** What one aggregate reads. Each part is by the rows of the `PathLists` at `level`. */
export interface AggregateTables {
  readonly op: WindowOp;
  readonly level: number;
  /** The rows that count. Absent if all do. */
  readonly counted?: RankedBits;
  readonly sums?: RunningSums;
  readonly minima?: RangeMinima;
  readonly codes?: ValueCodes;
}

/** All that a window step reads, as plain data that a worker can be sent. */
export interface WindowTables {
  /** Whole paths; or, where two hops make too many to list, the paths of each hop. */
  readonly levels: readonly PathLists[];
  /** With two levels: the list of the second that each row of the first leads to. */
  readonly middles?: Int32Array;
  readonly aggregates: readonly AggregateTables[];
}

/** Paths of two hops are listed if they are at most this many times as many as the edges. */
const MOST_PATHS_PER_EDGE = 2;
/** A server may be asked for new values with every request. */
const MOST_VALUES = 1024;

/** The paths over some routes, and what has been built for their fields so far. */
export class WindowIndex {
  readonly #levels: readonly SortedPaths[];
  readonly #middles?: Int32Array;
  readonly #built = new Map<string, unknown>();
  readonly #equal = new Map<string, RankedBits | undefined>();

  constructor(
    private readonly hops: readonly HopLists[],
    private readonly columnOf: (field: WindowField) => Column,
    private readonly into: Allocator,
  ) {
    const [first, second] = hops;
    const most = second && Math.min(MOST_PATHS_PER_EDGE * (first.targets.length + second.targets.length), 2 ** 30);
    const isListed = second && countTwoHopPaths(first, second) <= most;
    this.#levels = isListed ? [twoHopPaths(first, second, into)] : hops.map((hop) => oneHopPaths(hop, into));
    if (this.#levels.length === 2) this.#middles = pickInto(first.targets, this.#levels[0].entries[0], into);
  }

  tables(aggregates: readonly WindowAggregate[], operands: readonly StoredOperand[]): WindowTables {
    return {
      levels: this.#levels.map(({ offsets, times }) => ({ offsets, times })),
      middles: this.#middles,
      aggregates: aggregates.map((aggregate, at) => this.#aggregateTables(aggregate, operands[at])),
    };
  }

  #aggregateTables({ op, field }: WindowAggregate, operand: StoredOperand): AggregateTables {
    const level = Math.min(field?.hop ?? 1, this.#levels.length - 1);
    const needs = (...ops: WindowOp[]): boolean => ops.includes(op);
    return {
      op,
      level,
      counted: field && (operand === undefined ? this.#known(field) : this.#equalTo(field, operand)),
      sums: field && needs("sum", "mean") ? this.#sums(field, level) : undefined,
      minima: field && needs("min", "max") ? this.#minima(field, level, op === "min" ? 1 : -1) : undefined,
      codes: field && needs("distinct") ? this.#codes(field) : undefined,
    };
  }

  /** For each path, the row of the field's table. */
  #places({ hop, of }: WindowField): Int32Array {
    return this.#cached(`places ${hop} ${of}`, () => {
      const entries = this.#levels.flatMap((level) => level.entries)[hop];
      return pickInto(this.hops[hop].rows[of], entries, this.into);
    });
  }

  #known(field: WindowField): RankedBits | undefined {
    const build = (): RankedBits | undefined =>
      buildRankedBits(knownFlags(this.columnOf(field)), this.#places(field), this.into);
    return this.#cached(keyOf("known", field), build);
  }

  #equalTo(field: WindowField, operand: number | string): RankedBits | undefined {
    if (this.#equal.size > MOST_VALUES) this.#equal.delete(this.#equal.keys().next().value as string);
    const build = (): RankedBits | undefined =>
      buildRankedBits(equalFlags(this.columnOf(field), operand), this.#places(field), this.into);
    return this.#cached(keyOf(JSON.stringify(operand), field), build, this.#equal);
  }

  #sums(field: WindowField, level: number): RunningSums {
    return this.#cached(keyOf("sums", field), () => {
      const values = this.#numbers(field);
      const places = this.#places(field);
      const terms = new Float64Array(places.length);
      for (let row = 0; row < terms.length; row++) terms[row] = values[places[row]];
      return buildRunningSums(this.#levels[level].offsets, terms, this.into);
    });
  }

  #minima(field: WindowField, level: number, sign: 1 | -1): RangeMinima {
    return this.#cached(keyOf(`minima ${sign}`, field), () => {
      const plain = { values: this.#numbers(field), places: this.#places(field), sign };
      return buildRangeMinima(this.#levels[level].offsets, plain, this.into);
    });
  }

  #codes(field: WindowField): ValueCodes {
    return this.#cached(keyOf("codes", field), () => {
      const { codes, size } = codesOf(field, this.columnOf(field), this.into);
      return { codes: pickInto(codes, this.#places(field), this.into), size };
    });
  }

  #numbers(field: WindowField): Float64Array {
    return numbersOf(this.columnOf(field) as DenseColumn, this.into);
  }

  #cached<T>(key: string, build: () => T, cache: Map<string, unknown> = this.#built): T {
    if (!cache.has(key)) cache.set(key, build());
    return cache.get(key) as T;
  }
}

const keyOf = (kind: string, { hop, of, isAttr, name }: WindowField): string =>
  `${kind} ${hop} ${of} ${isAttr} ${name}`;
