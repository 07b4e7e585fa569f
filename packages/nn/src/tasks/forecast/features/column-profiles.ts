import type { TableColumn } from "@hopgraph/engine/internal";

// What some rows of a column hold. A row of -1 has no value.

export interface NumberProfile {
  readonly missingShare: number;
  /** Those that are present, ascending. */
  readonly sorted: Float64Array;
}

export interface CategoryProfile {
  readonly distinct: number;
  /** The commonest first, each with the share of rows that have it. */
  readonly commonest: readonly { readonly value: string; readonly share: number }[];
}

export function numberProfile(values: Float64Array, rows: Int32Array): NumberProfile {
  const present = new Float64Array(rows.length).map((_, at) => values[rows[at]] ?? Number.NaN).filter(Number.isFinite);
  return { missingShare: 1 - present.length / (rows.length || 1), sorted: present.sort() };
}

export function categoryProfile(column: TableColumn, rows: Int32Array): CategoryProfile {
  if (column.kind !== "category" && column.kind !== "list") return { distinct: 0, commonest: [] };
  const counts = new Map<number, number>();
  for (const row of rows.filter((own) => own >= 0)) {
    const [start, end] = column.kind === "list" ? [column.offsets[row], column.offsets[row + 1]] : [row, row + 1];
    for (const code of new Set(column.codes.subarray(start, end)))
      if (code >= 0) counts.set(code, (counts.get(code) ?? 0) + 1);
  }
  const all = [...counts].map(([code, count]) => ({ value: String(column.names[code]), share: count / rows.length }));
  all.sort((a, b) => b.share - a.share || (a.value < b.value ? -1 : 1));
  return { distinct: counts.size, commonest: all };
}
