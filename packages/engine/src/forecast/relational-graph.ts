import {
  HopgraphError,
  type QuestionPlan,
  type RelationalTable,
  type ResolvedQuestion,
  resolveQuestion,
  type TableRef,
} from "@hopgraph/gsl";
import { nonzero, pick } from "../columns/array-ops.ts";
import type { Graph } from "../graph/graph.ts";
import { type CompiledQuestion, compileQuestion } from "./compiled-question.ts";
import { casesAt, startTimes } from "./entities.ts";
import type { ForecastCase, ForecastExampleOptions, ForecastExamples, ForecastTarget } from "./forecast-examples.ts";
import { makeExamples } from "./make-examples.ts";
import { splitNotes } from "./split-summary.ts";
import { once, TableCache } from "./table-cache.ts";
import type { TableRows } from "./table-rows.ts";
import { targetSpan } from "./window-examples.ts";

/** What a question's target came to in one earlier window. An aggregate is NaN where it is unknown. */
interface EarlierTargets {
  readonly targets: (ForecastTarget | undefined)[];
  readonly aggregates: { readonly name: string; readonly values: Float64Array }[];
}

/** One version of a graph as the tables that it was made from, with the examples and the answers of questions about them. */
export class RelationalGraph {
  readonly graph: Graph;
  readonly tables: readonly RelationalTable[];
  readonly hasDates: boolean;
  readonly #cache: TableCache;
  readonly #questions = new Map<string, Promise<CompiledQuestion>>();

  constructor(g: Graph) {
    this.graph = g.pin();
    this.#cache = new TableCache(this.graph.newestStore());
    this.tables = this.#cache.tables;
    this.hasDates = this.#cache.hasDates;
  }

  table(ref: TableRef): RelationalTable {
    return this.#cache.table(ref);
  }

  rows(ref: TableRef): Promise<TableRows> {
    return this.#cache.rows(ref);
  }

  timeOf(moment: number | string | Date): number {
    return this.#cache.moments.timeOf(moment);
  }

  timeText(time: number): string {
    return this.#cache.moments.text(time);
  }

  /**
   * Up to when a question's answers are known: the last time of its target's table, or for the user's own examples of the
   * largest table that names their entity. Other tables may hold plans for later. It is minus infinity if no row has a time.
   */
  async newestTime(question: QuestionPlan): Promise<number> {
    const { text, entity, ownColumns } = question;
    if (text !== undefined && ownColumns.length === 0) return targetSpan(await this.#compiled(text)).last;
    const timed = this.tables.filter(({ time }) => time !== undefined);
    const naming = timed.filter(({ keys }) => keys.some(({ route }) => route.from === entity.type));
    const chosen = ownColumns.length > 0 ? [entity] : naming.length > 0 ? naming : timed;
    const [largest] = (await Promise.all(chosen.map((table) => this.rows(table)))).sort((a, b) => b.count - a.count);
    const none = Number.NEGATIVE_INFINITY;
    return largest?.times?.reduce((newest, time) => Math.max(time, newest), none) ?? none;
  }

  /** The first notes give the moments and the counts. */
  async examples(options: ForecastExampleOptions): Promise<ForecastExamples> {
    const made = await makeExamples(this.#cache, options, ({ plan }) => this.#compiled(plan.text as string));
    return { ...made, notes: [...splitNotes(made, this.#cache.moments), ...made.notes] };
  }

  /** The entities that exist and pass WHERE at a time; for a row's own column, the rows from then on, each at its own time. */
  async casesAt(question: QuestionPlan, time: number): Promise<ForecastCase[]> {
    const compiled = question.text === undefined ? undefined : await this.#compiled(question.text);
    const starts = compiled?.starts ?? (await startTimes(this.#cache, this.table(question.entity)));
    return casesAt(question, starts, compiled?.where, time);
  }

  /** The target and its aggregates at the moment that is so many horizons before each case. Nothing after a case is read. */
  async earlierTargets(
    question: QuestionPlan,
    cases: readonly ForecastCase[],
    windowsBack: number,
  ): Promise<EarlierTargets> {
    const { text, horizon } = question;
    if (text === undefined || horizon === undefined) return { targets: cases.map(() => undefined), aggregates: [] };
    const { target, windows } = await this.#compiled(text);
    const back = windowsBack * horizon;
    const aggregates = windows.map((index) => {
      const values = new Float64Array(cases.length);
      for (let at = 0; at < cases.length; at++) {
        const { row, time } = cases[at];
        values[at] = index.value(row, time - back, time) ?? Number.NaN;
      }
      return { name: index.aggregate.text, values };
    });
    let targets: EarlierTargets["targets"] | undefined;
    return {
      aggregates,
      get targets() {
        targets ??= cases.map(({ row, time }) => target(row, time - back, time));
        return targets;
      },
    };
  }

  /**
   * The rows of a ranking's table that pass its filter, each with its time and the row of its entity. A row that passes only
   * because of something later, such as a date in it, has that time.
   */
  async rankedRows(question: QuestionPlan): Promise<{ rows: Int32Array; times: Float64Array; entities: Int32Array }> {
    const { rows, entities, times, changing } = (await this.#compiled(question.text as string)).windows[0].source;
    const since = new Float64Array(rows.length).map((_, at) => {
      const row = rows[at];
      if (!changing || changing.counts(row, times[row])) return times[row];
      return changing.counts(row, Number.POSITIVE_INFINITY) ? changing.knownFrom(row) : Number.NaN;
    });
    const kept = nonzero(new Uint8Array(rows.length).map((_, at) => Number(!Number.isNaN(since[at]))));
    return {
      rows: pick(rows, kept),
      entities: pick(entities, kept),
      times: since.filter((time) => !Number.isNaN(time)),
    };
  }

  #compiled(text: string): Promise<CompiledQuestion> {
    return once(this.#questions, text, async () => compileQuestion(this.#cache, this.#resolved(text)));
  }

  /** A new question has been checked by now, so only one that was saved with a model can fail. */
  #resolved(text: string): ResolvedQuestion {
    try {
      return resolveQuestion(text, this.#cache);
    } catch (error) {
      if (!(error instanceof HopgraphError)) throw error;
      throw new HopgraphError("MODEL_MISMATCH", `The model's question does not fit this graph. ${error.message}`, {
        cause: error,
      });
    }
  }
}
