import type { Picture } from "@hopgraph/engine";
import { draw, MUTED, PALETTE, PAPER } from "@hopgraph/engine/internal";
import { counted, show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { isClassScore } from "../classes.ts";
import type { EpochReport, FitResult } from "../train/training-spec.ts";
import { panelChart } from "./panels.ts";

const HEIGHT = 250;
const MOST_EPOCHS = 400;
const MOST_SCORES = 8;

const PANELS = ["Loss", "Validation error", "Validation"] as const;
/** Scores in the units of a label, which would flatten those between 0 and 1. */
const ERRORS = new Set(["mae", "rmse"]);

const isDrawn = (name: string): boolean =>
  name !== "loss" && name !== "threshold" && !isClassScore(name) && !/^(?:mae|rmse|r2):/.test(name);

interface TrainingCurve {
  readonly text: string;
  readonly panel: (typeof PANELS)[number];
  of(report: EpochReport): number | undefined;
}

function line({ of }: TrainingCurve, colour: string, reports: readonly EpochReport[], best: EpochReport): object {
  const data = reports.map((report) => ({
    value: [report.epoch, Number.isFinite(of(report)) ? of(report) : null],
    ...(report.epoch === best.epoch
      ? { symbolSize: 8, itemStyle: { color: PAPER, borderColor: colour, borderWidth: 2 } }
      : reports.length > 30 && { symbol: "none" }),
  }));
  const style = { symbol: "circle", symbolSize: 4, color: colour, lineStyle: { width: 1.75 } };
  return { type: "line", clip: false, data, ...style };
}

/**
 * Draws the loss and the validation scores of each epoch, and marks the epoch whose weights were kept.
 *
 * @example
 * const picture = await plotTraining(await model.fit({ train: "train", validation: "val" }));
 */
export async function plotTraining(result: FitResult): Promise<Picture> {
  const { history, best } = result ?? {};
  if (
    !Array.isArray(history) ||
    !history.every((report) => Number.isFinite(report?.epoch)) ||
    (history.length > 0 && !best)
  )
    throw badArgument(
      `plotTraining() takes what fit() or train() gave, with its history and best, got ${show(result)}.`,
    );
  const title = "Training";
  if (history.length === 0) return draw({ title, caption: "No epoch was run." });

  const stride = Math.ceil(history.length / MOST_EPOCHS);
  const reports = history.filter(
    ({ epoch }, i) => i % stride === 0 || i === history.length - 1 || epoch === best.epoch,
  );
  const names = [...new Set(reports.flatMap(({ validation = {} }) => Object.keys(validation)))];
  // Scores that are always equal, as accuracy and micro-F1 often are, would hide each other.
  const alike = new Map<string, string[]>();
  for (const name of names.filter(isDrawn)) {
    const values = reports.map(({ validation }) => validation?.[name]?.toPrecision(9)).join();
    alike.set(values, [...(alike.get(values) ?? []), name]);
  }
  const scores = [...alike.values()];
  const validated = (name: string, text: string, panel: TrainingCurve["panel"]): TrainingCurve => ({
    text,
    panel,
    of: (report) => report.validation?.[name],
  });
  const curves: TrainingCurve[] = [
    { text: "training loss", panel: "Loss", of: ({ loss }) => loss },
    ...(names.includes("loss") ? [validated("loss", "validation loss", "Loss")] : []),
    ...scores
      .slice(0, MOST_SCORES)
      .map((equal) => validated(equal[0], equal.join(" = "), ERRORS.has(equal[0]) ? "Validation error" : "Validation")),
  ];
  const panels = PANELS.filter((name) => curves.some(({ panel }) => panel === name));
  const seconds = history.reduce((sum, report) => sum + (report.seconds || 0), 0);
  const first = history[0].epoch;
  const last = (history.at(-1) as EpochReport).epoch;
  const caption = [
    `${counted(history.length, "epoch")} in ${seconds.toLocaleString("en", { maximumFractionDigits: seconds < 1 ? 2 : 1 })} s.`,
    `The weights of epoch ${best.epoch} were kept.`,
    ...(stride > 1 ? [`One epoch in ${stride} is drawn.`] : []),
    ...(scores.length > MOST_SCORES ? [`Only ${MOST_SCORES} of ${scores.length} scores are drawn.`] : []),
  ];
  return draw({
    title,
    caption: caption.join(" "),
    legend: [
      ...curves.map(({ text }, i) => ({ text, colour: PALETTE[i], mark: "line" as const })),
      { text: "kept", colour: MUTED, mark: "ring" },
    ],
    chart: panelChart(
      panels.map((name) => ({
        x: {
          name: "epoch",
          min: first === last ? first - 1 : first,
          max: first === last ? last + 1 : last,
          minInterval: 1,
          splitNumber: 5,
          splitLine: { show: false },
        },
        y: { name, scale: true },
        series: curves.flatMap((curve, i) => (curve.panel === name ? line(curve, PALETTE[i], reports, best) : [])),
      })),
      HEIGHT,
    ),
  });
}
