import type { Id } from "@hopgraph/engine";
import type { ForecastCase } from "@hopgraph/engine/internal";
import { HopgraphError, show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { callback, moment, type OptionsOf, option, SIGNAL } from "../../option-schema.ts";
import { ForecastView } from "./forecast-view.ts";

export const FORECAST_REQUEST = {
  /**
   * The moment whose past the model sees. Default: now; or the last time of the target's table, if that has had no row for a whole window.
   * For a row's own column it chooses the rows from that moment on, and the default is every row.
   */
  at: moment(),
  /** Only these entities, whether or not they pass the question's `WHERE`. */
  ids: option<readonly Id[]>("a list of ids", Array.isArray),
  /** Told if the moment is not the one that might be expected. */
  onNote: callback<(note: string) => void>(),
  signal: SIGNAL,
};

/** What `Forecaster.predict` takes. */
export interface ForecastRequest extends OptionsOf<typeof FORECAST_REQUEST> {}

/** An export that ended long ago would make every entity look idle now. */
async function momentOf({ tables, question }: ForecastView, { at, onNote }: ForecastRequest): Promise<number> {
  const newest = await tables.newestTime(question);
  const time = at !== undefined ? tables.timeOf(at) : tables.hasDates ? Date.now() : newest;
  if (time <= newest + (question.horizon ?? 0)) return time;
  const ended = `The rows that the question is about end at ${tables.timeText(newest)}`;
  if (at === undefined) onNote?.(`${ended}, so the forecast is made from then, and not from now. Set "at" to choose.`);
  else
    onNote?.(
      `${ended}, so the model takes the time from then to ${tables.timeText(time)} for one in which nothing happened.`,
    );
  return at === undefined ? newest : time;
}

function rowsOf({ entity, entityRows }: ForecastView, ids: readonly Id[]): number[] {
  return ids.map((id) => {
    const row = entity.of === "nodes" ? entityRows.rowOf(id) : /^\d+$/.test(String(id)) ? Number(id) : -1;
    if (row >= 0 && row < entityRows.count) return row;
    throw new HopgraphError("UNKNOWN_ID", `${show(entity.name)} has no row with the id ${show(id)}.`);
  });
}

/** The entities and moments that a request means, and the graph as they see it. */
export async function chosenCases(
  view: ForecastView,
  request: ForecastRequest,
): Promise<{ view: ForecastView; cases: readonly ForecastCase[] }> {
  const { tables, question, entity, entityRows } = view;
  const rows = request.ids && rowsOf(view, request.ids);
  if (view.readsOwnHistory) {
    const time = await momentOf(view, request);
    const early = rows?.find((row) => entityRows.times && entityRows.times[row] > time);
    if (early !== undefined)
      throw badArgument(
        `The row ${show(entityRows.ids?.[early])} of ${show(entity.name)} does not exist yet at ${tables.timeText(time)}.`,
      );
    const cases = rows?.map((row) => ({ row, time })) ?? (await tables.casesAt(question, time));
    if (cases.length === 0)
      request.onNote?.(`The question is about no row of ${show(entity.name)} at ${tables.timeText(time)}.`);
    return { view, cases };
  }
  const freezeAt = request.at === undefined ? undefined : tables.timeOf(request.at);
  const cases = rows?.map((row) => ({ row, time: entityRows.times?.[row] as number }));
  return {
    view: freezeAt === undefined ? view : await ForecastView.open(tables, question, { ...view.limits, freezeAt }),
    cases: cases ?? (await tables.casesAt(question, freezeAt ?? Number.NEGATIVE_INFINITY)),
  };
}

/** What names a case in a forecast. */
export function subjectOf(
  view: ForecastView,
  { row, time }: ForecastCase,
): { id: Id; src?: Id; dst?: Id; time: number } {
  const { entity, entityRows } = view;
  if (entityRows.ids) return { id: view.idOf(entity.type, entityRows.ids[row]), time };
  const endOf = (direction: string, otherwise: number): Id => {
    const { name, route } = entity.keys.find((key) => key.route.direction === direction) ?? entity.keys[otherwise];
    return view.idOf(route.from, view.keyAt(name, row) as Id);
  };
  return { id: row, src: endOf("out", 0), dst: endOf("in", 1), time };
}
