import { withCommas } from "@hopgraph/gsl";
import { meanOf } from "../../metrics/regression.ts";
import { plotResiduals } from "../../pictures/plot-residuals.ts";
import { formatScore, type ReportBlock } from "../report-blocks.ts";
import { formatAmount } from "./number-labels.ts";
import { errorScores, type PredictedNumbers } from "./number-scores.ts";

const MOST_DRAWN = 4;

/** How a regression does on each target of its test set. */
export async function numberBlocks(columns: readonly PredictedNumbers[], scope: string): Promise<ReportBlock[]> {
  const scored = columns.filter(({ actual }) => actual.length > 0);
  const rows = scored.map((column) => {
    const { errors, scores } = errorScores(column);
    const amounts = [scores.mae, scores.rmse, meanOf(errors)].map(formatAmount);
    return [column.name, withCommas(errors.length), ...amounts, formatScore(scores.r2)];
  });
  const pictures = scored
    .slice(0, MOST_DRAWN)
    .map(({ name, actual, predicted }) => plotResiduals(name, actual, predicted));
  const omitted = scored.length > MOST_DRAWN ? ` The first ${MOST_DRAWN} targets are drawn.` : "";
  return [
    { kind: "text", text: `${scope} A residual is the actual value less the predicted one.${omitted}` },
    { kind: "table", table: { head: ["target", "examples", "MAE", "RMSE", "mean residual", "R²"], rows } },
    ...(await Promise.all(pictures)).map((picture) => ({ kind: "picture", picture }) as const),
  ];
}
