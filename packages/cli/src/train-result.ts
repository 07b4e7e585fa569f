import { printable } from "@hopgraph/gsl";
import type { MetricValues, TrainResult } from "@hopgraph/nn";
import { say } from "./messages.ts";
import { table, write } from "./output.ts";

const MOST_TRIALS_SHOWN = 8;

/** A row as several, so that a long list in its last cell fits a terminal. */
function withLastCellWrapped(row: readonly string[]): string[][] {
  const lines = row.at(-1)?.match(/\S.{0,38}(?:,|$)|\S.*/g) ?? [""];
  return lines.map((line, at) => [...row.slice(0, -1).map((cell) => (at === 0 ? cell : "")), line]);
}

function catchUpSummary({ since, version, seeds }: NonNullable<TrainResult["caughtUp"]>): string {
  if (since === version && seeds > 0) return `Caught up on ${seeds} later example${seeds === 1 ? "" : "s"}.`;
  if (since === version) return `Nothing is new: the model has learned version ${version} already.`;
  const versions = `from version ${since} to ${version}`;
  return seeds === 0
    ? `Nothing to learn ${versions}.`
    : `Caught up ${versions}, on ${seeds} changed seed${seeds === 1 ? "" : "s"}.`;
}

/** What `hopgraph train` writes to standard output. */
export async function printResult(result: TrainResult<unknown>, backend: string, asJson?: boolean): Promise<void> {
  const { baselineTable, partNames, scoresOfPart, scoreText, trialTable, tuningSummary } = await import(
    "@hopgraph/nn/internal"
  );
  const { task, name, history, best, test, baselines, edges, caughtUp, tuning, warnings } = result;
  const scores = { validation: best.validation, test };
  const facts = { task, model: name, backend, epochs: history.length, bestEpoch: best.epoch, edges, caughtUp };
  if (asJson && caughtUp) say(catchUpSummary(caughtUp));
  if (asJson) return write(`${JSON.stringify({ ...facts, ...scores, baselines, tuning, warnings })}\n`);
  if (caughtUp) await write(`${catchUpSummary(caughtUp)}\n`);
  if (tuning) {
    const { head, rows } = trialTable(tuning, MOST_TRIALS_SHOWN);
    await write(table(head, rows.flatMap(withLastCellWrapped)));
    await write(`${tuningSummary(tuning)}\n  ${printable(tuning.flags)}\n`);
  }
  if (history.length > 0) await write(`Kept epoch ${best.epoch} of ${history.length}.\n`);
  async function writeScores(heading: string, own: MetricValues): Promise<void> {
    const shown = Object.entries(own).filter(
      ([score]) => score !== "count" && score !== "loss" && !score.includes(":"),
    );
    await write(
      `${printable(heading)} ${shown.map(([score, value]) => `${score} ${scoreText(score, value)}`).join(", ")}\n`,
    );
  }
  for (const [split, own] of Object.entries(scores)) {
    if (!own) continue;
    await writeScores(split, own);
    for (const part of partNames(own)) await writeScores(`  ${part}:`, scoresOfPart(own, part));
  }
  if (test && baselines) {
    const { head, rows } = baselineTable(name, test, baselines);
    await write(table(head, rows));
  }
}
