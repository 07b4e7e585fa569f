import { median } from "../median.ts";

/** One system on one row. */
export interface Entry {
  readonly system: string;
  readonly setting?: string;
  /** One for each round, in the row's unit. Less is better. */
  readonly values: readonly number[];
  /** Means a batch, and the loss or accuracy of each round, which show that all did the same work. */
  readonly vertices?: number;
  readonly edges?: number;
  readonly scores?: readonly number[];
}

export interface Row {
  readonly title: string;
  readonly graph: string;
  readonly unit: "ms" | "s" | "MB";
  /** Ours first, then what it is held against. */
  readonly entries: readonly Entry[];
  /** The least that `ratioOf` should be. */
  readonly target?: number;
}

/** The best rival's median over ours. */
export function ratioOf({ entries: [ours, ...rivals] }: Row): number | undefined {
  if (rivals.length === 0) return undefined;
  return Math.min(...rivals.map(({ values }) => median(values))) / median(ours.values);
}

export const isMissed = (row: Row): boolean => (ratioOf(row) ?? Number.POSITIVE_INFINITY) < (row.target ?? 0);
