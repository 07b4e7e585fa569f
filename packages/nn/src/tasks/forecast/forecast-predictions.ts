import type { ForecastCase } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../../checks.ts";
import { SPLITS } from "../examples.ts";
import { type RowExplainer, tableWithReasons } from "../explained-output.ts";
import type { PredictionColumn } from "../heads/head.ts";
import { idColumn, type PredictionTable, type WritePredictionsOptions } from "../prediction-table.ts";
import type { TrainingRecipe } from "../task-spec.ts";
import { chosenCases } from "./forecast-cases.ts";
import { currentData } from "./forecast-catch-up.ts";
import type { ForecastView } from "./forecast-view.ts";
import type { Forecast, Forecaster } from "./forecaster.ts";
import type { RankedItem } from "./ranking/ranking-readout.ts";

/** A ranking has a row for each item of each list. */
type ForecastRow = Forecast & Partial<RankedItem> & { readonly of: ForecastCase };

const READ = ["vertices", "at", "probabilities", "explain", "format", "signal", "onNote"];

async function casesFor(
  model: Forecaster,
  { vertices, at, onNote }: WritePredictionsOptions,
): Promise<{ view: ForecastView; cases: readonly ForecastCase[] }> {
  if (typeof vertices !== "string")
    return chosenCases(await model.newestView(), { ids: vertices && Array.from(vertices), at, onNote });
  if (at !== undefined) throw badArgument('The examples of a split have moments of their own, so leave out "at".');
  const split = checkChoice("split", vertices === "val" ? "validation" : vertices, SPLITS) as (typeof SPLITS)[number];
  const { view, examples } = await currentData(model, model.recipe as TrainingRecipe);
  return { view, cases: examples[split] };
}

function subjectColumns({ graph: g, entity, tables }: ForecastView): PredictionColumn<Forecast>[] {
  const time: PredictionColumn<Forecast> = { name: "time", type: "text", cell: (row) => tables.timeText(row.time) };
  if (entity.of === "nodes") return [{ ...idColumn(g, "id", entity.type), cell: ({ id }) => id }, time];
  const { from, to } = g.schema.edges[entity.type];
  return [
    { name: "id", type: "int", cell: ({ id }) => id },
    { ...idColumn(g, "src", from), cell: ({ src }) => src },
    { ...idColumn(g, "dst", to), cell: ({ dst }) => dst },
    time,
  ];
}

/** A row for each entity at one moment, or for each example of a split. */
export async function forecastTable(model: Forecaster, options: WritePredictionsOptions): Promise<PredictionTable> {
  const stray = Object.keys(options).find((key) => !READ.includes(key));
  if (stray) throw badArgument(`${show(stray)} does not apply when this model writes forecasts.`);
  const { view, cases } = await casesFor(model, options);
  const isCondition = view.question.kind === "condition";
  async function* rows(): AsyncGenerator<ForecastRow[]> {
    let at = 0;
    for await (const batch of model.forecastsOf(view, cases, options.signal))
      yield batch.flatMap((forecast) => {
        const own = { ...forecast, of: cases[at++] };
        return forecast.items?.map(({ id, score }, place) => ({ ...own, item: id, score, rank: place + 1 })) ?? [own];
      });
  }
  const explainer: RowExplainer<ForecastRow> = {
    explain: ({ of, item }, own) =>
      model.explainCase(view, of, { ...own, of: item === undefined ? (isCondition ? 1 : own.of) : String(item) }),
  };
  const columns = [...subjectColumns(view), ...model.taskReadout.columns(view, options)];
  return tableWithReasons<ForecastRow>(columns, rows(), options.explain ? explainer : undefined, options.signal);
}
