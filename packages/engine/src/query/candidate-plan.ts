import type { NamedArrowData } from "../batch/arrow-data.ts";
import type { GraphStore } from "../stores/store.ts";
import type { QueryBudget } from "./budget.ts";

export interface QueryContext {
  readonly store: GraphStore;
  readonly budget: QueryBudget;
  /** The most rows that will be read. */
  readonly limit: number;
  /** Whether they will only be counted. */
  readonly counts: boolean;
  /** Whether plans that are sure to cost more than another may be left out. */
  readonly onlyBest: boolean;
}

/** Some rows of a result. Nothing is fetched for those that are only counted. */
export interface QueryResultChunk {
  readonly count: number;
  /** The columns of the first `count`. */
  columns(count: number): Promise<NamedArrowData>;
}

/** One way to answer a query. */
export interface CandidatePlan {
  readonly name: string;
  /** An estimate, in edges read. */
  readonly cost: number;
  /** What it does, with the rows that each step is expected to give. */
  readonly steps: readonly { readonly text: string; readonly rows: number }[];
  /** Adds each step's actual rows to `actual`. It yields at least one chunk, so that the columns are known. */
  run(actual: number[]): AsyncGenerator<QueryResultChunk>;
}

/** The actual rows of each step of the chosen plan, and its running time. */
interface QueryRunStats {
  readonly actual: readonly number[];
  readonly ms: number;
}

const formatNumber = (value: number): string =>
  value >= 1e15 ? value.toExponential(1) : value.toLocaleString("en-US", { maximumFractionDigits: value < 10 ? 1 : 0 });

/** Aligns the first column to the left, and the others to the right. */
function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join("  "),
  );
}

export function explainChoice(plans: readonly CandidatePlan[], chosen: CandidatePlan, stats?: QueryRunStats): string {
  const marker = (plan: CandidatePlan): string => (plan === chosen ? "*" : " ");
  const candidates = plans.map((plan, i) => [`${marker(plan)} ${i}: ${plan.name}`, formatNumber(plan.cost)]);
  const actualRows = (step: number): string[] => (stats ? [formatNumber(stats.actual[step])] : []);
  const steps = chosen.steps.map(({ text, rows }, i) => [`  ${text}`, formatNumber(rows), ...actualRows(i)]);
  return [
    ...alignColumns([["Candidates", "estimated cost"], ...candidates]),
    "",
    ...alignColumns([[`Chosen: ${chosen.name}`, "estimated rows", ...(stats ? ["actual rows"] : [])], ...steps]),
    ...(stats ? ["", `It ran in ${formatNumber(stats.ms)} ms.`] : []),
  ].join("\n");
}
