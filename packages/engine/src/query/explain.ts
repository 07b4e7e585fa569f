import type { Strategy } from "./strategy.ts";

/** What running the chosen strategy showed. */
export interface Analysis {
  readonly actual: readonly number[];
  readonly ms: number;
}

const figure = (value: number): string =>
  value >= 1e15 ? value.toExponential(1) : value.toLocaleString("en-US", { maximumFractionDigits: value < 10 ? 1 : 0 });

/** The first column to the left, and the others to the right. */
function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join("  "),
  );
}

export function explainChoice(strategies: readonly Strategy[], chosen: Strategy, analysis?: Analysis): string {
  const candidates = strategies.map((strategy, number) => [
    `${strategy === chosen ? "*" : " "} ${number}: ${strategy.name}`,
    figure(strategy.cost),
  ]);
  const steps = chosen.steps.map(({ text, rows }, i) => [
    `  ${text}`,
    figure(rows),
    ...(analysis ? [figure(analysis.actual[i])] : []),
  ]);
  return [
    ...aligned([["Candidates", "estimated cost"], ...candidates]),
    "",
    ...aligned([[`Chosen: ${chosen.name}`, "estimated rows", ...(analysis ? ["actual rows"] : [])], ...steps]),
    ...(analysis ? ["", `It ran in ${figure(analysis.ms)} ms.`] : []),
  ].join("\n");
}
