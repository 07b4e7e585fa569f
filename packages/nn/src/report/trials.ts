import { type CardTable, counted } from "@hopgraph/gsl";
import type { ReportBlock } from "../tasks/report-blocks.ts";
import { monitoredScore } from "../train/monitor.ts";
import type { Trial, TuningResult } from "../tuning/trial.ts";
import type { ReportInput } from "./report-input.ts";
import { scoreText } from "./score-table.ts";

/** A trial's options in few words: `gcn, layers 3, residual`. */
export function designText({ options }: Pick<Trial, "options">): string {
  const words = Object.entries(options).map(([name, value]) => {
    if (name === "model") return String(value);
    if (typeof value === "boolean") return value ? name : `no ${name}`;
    return `${name} ${value}`;
  });
  return words.join(", ") || "as given";
}

/** The winner, then the best of the others, and always the first, which has the defaults. */
export function trialTable({ trials, best, monitor, options }: TuningResult, most = trials.length): CardTable {
  const schedule = { mode: options.mode as "min" | "max" | undefined };
  const merit = ({ smoothedScore = Number.NaN }: Trial): number =>
    monitoredScore(schedule, { [monitor]: smoothedScore });
  const sorted = trials.toSorted(
    (a, b) => Number(b.number === best) - Number(a.number === best) || merit(b) - merit(a),
  );
  const rows = sorted
    .filter(({ number }, rank) => rank < most || number === 1)
    .map((trial) => [
      String(trial.number),
      trial.number === best ? "won" : trial.status,
      scoreText(monitor, trial.score),
      scoreText(monitor, trial.smoothedScore),
      String(trial.epochs),
      trial.seconds.toFixed(1),
      designText(trial),
    ]);
  return { head: ["trial", "status", `validation ${monitor}`, "smoothed", "epochs", "seconds", "options"], rows };
}

export const tuningSummary = ({ trials, best, seconds }: TuningResult): string =>
  `Trial ${best} won, of ${counted(trials.length, "trial")} in ${Math.round(seconds)} s. These flags train it without a search:`;

export function trialBlocks({ tuning }: ReportInput): ReportBlock[] {
  if (!tuning) return [];
  const failures = tuning.trials.filter(({ reason }) => reason !== undefined);
  return [
    { kind: "text", text: tuningSummary(tuning) },
    { kind: "code", text: tuning.flags },
    {
      kind: "text",
      text: "Trials are ranked by the smoothed score: the best mean over some epochs in a row. One was dropped when it had no prospect of winning in the time left. None saw the test set.",
    },
    { kind: "table", table: trialTable(tuning) },
    ...failures.map(({ number, reason }): ReportBlock => ({ kind: "text", text: `Trial ${number}: ${reason}` })),
  ];
}
