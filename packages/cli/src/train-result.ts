import type { TrainResult } from "@hopgraph/nn";
import { say } from "./messages.ts";
import { table, write } from "./output.ts";

function catchUpSummary({ since, version, seeds }: NonNullable<TrainResult["caughtUp"]>): string {
  if (since === version) return `Nothing is new: the model has learned version ${version} already.`;
  const versions = `from version ${since} to ${version}`;
  return seeds === 0
    ? `Nothing to learn ${versions}.`
    : `Caught up ${versions}, on ${seeds} changed seed${seeds === 1 ? "" : "s"}.`;
}

/** What `hopgraph train` writes to standard output. */
export async function printResult(result: TrainResult<unknown>, backend: string, asJson?: boolean): Promise<void> {
  const { baselineTable, scoreText } = await import("@hopgraph/nn/internal");
  const { task, name, history, best, test, baselines, edges, caughtUp, warnings } = result;
  const scores = { validation: best.validation, test };
  const facts = { task, model: name, backend, epochs: history.length, bestEpoch: best.epoch, edges, caughtUp };
  if (asJson && caughtUp) say(catchUpSummary(caughtUp));
  if (asJson) return write(`${JSON.stringify({ ...facts, ...scores, baselines, warnings })}\n`);
  if (caughtUp) await write(`${catchUpSummary(caughtUp)}\n`);
  if (history.length > 0) await write(`Kept epoch ${best.epoch} of ${history.length}.\n`);
  for (const [part, own] of Object.entries(scores)) {
    const shown = Object.entries(own ?? {}).filter(
      ([score]) => score !== "count" && score !== "loss" && !score.includes(":"),
    );
    if (own) await write(`${part} ${shown.map(([score, value]) => `${score} ${scoreText(value)}`).join(", ")}\n`);
  }
  if (test && baselines) {
    const { head, rows } = baselineTable(name, test, baselines);
    await write(table(head, rows));
  }
}
