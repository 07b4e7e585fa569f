import type { CandidatePlan } from "./candidate-plan.ts";

/** The actual rows of each step of the chosen plan, and its running time. */
export interface QueryRunStats {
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
  const candidates = plans.map((plan, number) => [
    `${plan === chosen ? "*" : " "} ${number}: ${plan.name}`,
    formatNumber(plan.cost),
  ]);
  const steps = chosen.steps.map(({ text, rows }, i) => [
    `  ${text}`,
    formatNumber(rows),
    ...(stats ? [formatNumber(stats.actual[i])] : []),
  ]);
  return [
    ...alignColumns([["Candidates", "estimated cost"], ...candidates]),
    "",
    ...alignColumns([[`Chosen: ${chosen.name}`, "estimated rows", ...(stats ? ["actual rows"] : [])], ...steps]),
    ...(stats ? ["", `It ran in ${formatNumber(stats.ms)} ms.`] : []),
  ].join("\n");
}
