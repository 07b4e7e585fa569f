import type { ForecastCase, TableColumn, TableRows } from "@hopgraph/engine/internal";
import { type RelationalColumn, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../../checks.ts";
import { categoryProfile, numberProfile } from "./column-profiles.ts";
import { CYCLES, type CycleName } from "./cycles.ts";
import { type FeatureName, type FeatureSource, sourceOf } from "./feature-source.ts";
import type { PeriodTable } from "./training-period.ts";

/** How one column of an example's own row, or of a row that it names, becomes features. */
export interface ColumnReading {
  readonly name: string;
  readonly kind: RelationalColumn["kind"];
  /** Of a category or a list: the values that have a feature each. */
  readonly values?: readonly string[];
  /** Of a vector. */
  readonly size?: number;
}

const MOST_VALUES = { category: 24, list: 128 };
/** In the training period, so that a value has more than one row to be learned from. */
const LEAST_ROWS = 5;
const DATE_CYCLES: readonly CycleName[] = ["day", "week", "year"];

/** `rows` are those that examples of the training period read. */
export function columnReadings(
  source: PeriodTable,
  columns: readonly Pick<RelationalColumn, "name" | "kind">[],
  rows: Int32Array,
): ColumnReading[] {
  return columns.flatMap(({ name, kind }): ColumnReading[] => {
    const column = source.column(name);
    if (column.kind === "vector") return [{ name, kind, size: column.size }];
    if (column.kind !== "category" && column.kind !== "list")
      return numberProfile(column.values, rows).sorted.length > 0 ? [{ name, kind }] : [];
    const common = categoryProfile(column, rows).commonest.filter(({ share }) => share * rows.length >= LEAST_ROWS);
    const values = common.slice(0, MOST_VALUES[column.kind]).map(({ value }) => value);
    return values.length > 0 ? [{ name, kind, values }] : [];
  });
}

type RowFeature = Omit<FeatureName, "column"> & { value(row: number, time: number): number };

function featuresOf({ values: common = [] }: ColumnReading, column: TableColumn, name: string): RowFeature[] {
  switch (column.kind) {
    case "number":
      return [
        { name, value: (row) => column.values[row] },
        { name, window: "is missing", value: (row) => Number(Number.isNaN(column.values[row])) },
      ];
    case "date": {
      // A date after the example's time tells of something that has not happened yet, so it counts as missing.
      const known = (row: number, time: number): number =>
        column.values[row] <= time ? column.values[row] : Number.NaN;
      return [
        { name, window: "as an age", isDuration: true, value: (row, time) => time - known(row, time) },
        { name, window: "is missing or to come", value: (row, time) => Number(Number.isNaN(known(row, time))) },
        ...DATE_CYCLES.map((cycle) => ({
          name,
          window: `as a share of the ${cycle}`,
          value: (row: number, time: number) => CYCLES[cycle].phase(known(row, time)),
        })),
      ];
    }
    case "vector":
      return Array.from({ length: column.size }, (_, at) => ({
        name,
        window: `at ${at}`,
        value: (row) => column.values[row * column.size + at],
      }));
    default: {
      const codes = new Map(column.names.map((own, code) => [String(own), code]));
      return common.map((value) => {
        const code = codes.get(value) ?? -2;
        const has = (row: number): boolean =>
          column.kind === "list"
            ? column.codes.subarray(column.offsets[row], column.offsets[row + 1]).includes(code)
            : column.codes[row] === code;
        return { name, window: `is ${show(value)}`, value: (row) => Number(has(row)) };
      });
    }
  }
}

/** Where the rows are that some columns are read from. */
export interface ColumnOwner {
  readonly table: string;
  readonly rows: TableRows;
  /** Put before each column's name. */
  readonly prefix: string;
  /** -1 if the example has none. */
  rowOf(example: ForecastCase): number;
  /** The newest moment that the example may see. */
  seenTime(example: ForecastCase): number;
}

export function columnFeatures(owner: ColumnOwner, readings: readonly ColumnReading[], hasAge: boolean): FeatureSource {
  const { table, rows, prefix, rowOf, seenTime } = owner;
  const own = readings.flatMap((reading) => {
    const column = rows.columns.get(reading.name);
    if (column?.kind !== reading.kind || (column.kind === "vector" && column.size !== reading.size))
      throw modelMismatch(
        `The model reads the ${reading.kind} column ${show(reading.name)} of ${show(table)}, which this graph lacks, or has with another type or size.`,
      );
    const features = featuresOf(reading, column, prefix + reading.name);
    return features.map((feature) => ({ ...feature, column: { table, name: reading.name } }));
  });
  const age: RowFeature = {
    name: `${prefix}time since it began`,
    isDuration: true,
    value: (row, time) => time - (rows.times?.[row] ?? Number.NaN),
  };
  return sourceOf(
    [...own, ...(hasAge ? [age] : [])].map((feature) => ({
      ...feature,
      isOwn: prefix === "",
      value(example) {
        const row = rowOf(example);
        return row < 0 ? Number.NaN : feature.value(row, seenTime(example));
      },
    })),
  );
}
