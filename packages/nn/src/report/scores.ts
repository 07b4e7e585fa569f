import { counted, withCommas } from "@hopgraph/gsl";
import { isClassScore } from "../classes.ts";
import { parameterCount } from "../layer-card.ts";
import type { ReportBlock } from "../tasks/report-blocks.ts";
import type { ReportInput } from "./report-input.ts";
import { baselineTable, overallScoreNames, partNames, scoreText } from "./score-table.ts";

/** What a reader should know before trusting the scores. */
function warnings({ history, best, test, caughtUp, warnings: given }: ReportInput): string[] {
  const found = [...given];
  if (!test) found.push("Nothing was held out for testing, so there is no test score.");
  else if (test.count < 100)
    found.push(`The test set has only ${counted(test.count, "example")}, so its scores are rough.`);
  if (history.length > 0 && !best.validation)
    found.push("Nothing was held out for validation, so the last epoch was kept, which may not be the best.");
  else if (!caughtUp && best.epoch === history.at(-1)?.epoch)
    found.push("The last epoch was the best, so more epochs may do better.");
  return found;
}

export function scoreBlocks(subject: ReportInput): ReportBlock[] {
  const { history, best, test, model, caughtUp } = subject;
  const parts = Object.entries({ test, validation: best.validation }).flatMap(([part, scores]) =>
    scores ? [{ part, scores }] : [],
  );
  const ownParts = parts.flatMap(({ scores }) => partNames(scores));
  const isShown = (name: string): boolean => !isClassScore(name) || ownParts.some((part) => name === `recall:${part}`);
  const names = [...new Set(parts.flatMap(({ scores }) => Object.keys(scores)))].filter(isShown);
  const headline = parts.slice(0, 1).flatMap(({ part, scores }) =>
    overallScoreNames([scores])
      .slice(0, 3)
      .map((name) => [`${part} ${name}`, scoreText(name, scores[name])] as const),
  );
  const figures = [
    ...headline,
    ...(history.length > 0 ? [["epoch kept", `${best.epoch} of ${history.length}`] as const] : []),
    ["parameters", withCommas(parameterCount(model.network.shapes() ?? []))] as const,
  ];
  const rows = names.map((name) => [
    name,
    ...parts.map(({ scores }) =>
      /^count(?::|$)/.test(name) && name in scores ? withCommas(scores[name]) : scoreText(name, scores[name]),
    ),
  ]);
  const gained =
    caughtUp &&
    `This run caught up${caughtUp.since === caughtUp.version ? "" : ` from version ${caughtUp.since} to ${caughtUp.version} of the graph,`} on ${counted(caughtUp.seeds, "changed seed")}. The scores are on examples that the model has never trained on.`;
  return [
    { kind: "figures", figures },
    ...warnings(subject).map((text): ReportBlock => ({ kind: "warning", text })),
    ...(gained ? [{ kind: "text", text: gained } as const] : []),
    { kind: "table", table: { head: ["score", ...parts.map(({ part }) => part)], rows } },
  ];
}

export function baselineBlocks({ name, test, baselines }: ReportInput): ReportBlock[] {
  if (!test || !baselines) return [];
  return [
    { kind: "text", text: "The baselines are simple predictors, scored on the same examples as the model." },
    { kind: "table", table: baselineTable(name, test, baselines) },
  ];
}
