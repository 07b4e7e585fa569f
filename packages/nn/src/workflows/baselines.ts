import { messageOf, show } from "@hopgraph/gsl";
import { scoreText } from "../report/score-table.ts";
import type { Assessment } from "../tasks/heads/head.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import type { Baselines } from "../tasks/task-spec.ts";
import { monitoredScore } from "../train/monitor.ts";
import { mainScoreName, rankingScoreName } from "../tuning/deciding-scores.ts";
import type { RunOutcome, TrainOptions } from "./train-options.ts";

/** A sentence on the baselines that are at least as good as the model by one score, the best first. */
function lossWarnings(test: Assessment, baselines: Baselines, name: string): string[] {
  const merit = ({ scores }: Assessment): number => monitoredScore({ monitor: name }, scores);
  const rivals = Object.entries(baselines)
    .filter(([, own]) => Number.isFinite(own.scores[name]) && merit(own) >= merit(test))
    .sort(([, a], [, b]) => merit(b) - merit(a));
  if (rivals.length === 0) return [];
  const [[first, best], ...others] = rivals;
  const verdict = merit(best) > merit(test) ? "beats" : "ties with";
  const also = others.map(([other, { scores }]) => `${show(other)} (${scoreText(name, scores[name])})`);
  const rest = also.length > 0 ? ` Nor does the model beat ${also.join(" or ")}.` : "";
  return [
    `The baseline ${show(first)} ${verdict} the model: its test ${name} is ${scoreText(name, best.scores[name])}, and the model's is ${scoreText(name, test.scores[name])}.${rest}`,
  ];
}

/** The test scores, with those of the baselines and a warning if one wins. Their failure is only noted. */
export async function withBaselines(
  model: TaskModel,
  test: Assessment,
  compute: () => Promise<Baselines> | undefined,
  { baselines: isWanted = true, signal, onNote }: TrainOptions,
): Promise<Pick<RunOutcome, "test" | "baselines" | "warnings">> {
  const alone = { test: test.scores, warnings: test.warnings };
  if (!isWanted) return alone;
  let found: Baselines;
  try {
    found = (await compute()) ?? {};
  } catch (error) {
    onNote?.(`There are no baselines: ${signal?.aborted ? "the run was stopped." : messageOf(error)}`);
    return alone;
  }
  if (Object.keys(found).length === 0) return alone;
  const names = [...new Set([rankingScoreName(test.scores, model.chosenModel.spec.hasRelations), mainScoreName(test)])];
  return {
    test: test.scores,
    baselines: Object.fromEntries(Object.entries(found).map(([name, { scores }]) => [name, scores])),
    warnings: [...test.warnings, ...names.flatMap((name) => (name ? lossWarnings(test, found, name) : []))],
  };
}
