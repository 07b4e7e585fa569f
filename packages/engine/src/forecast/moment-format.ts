import { counted, type RelationalTable, type Schema, show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";
import { readDate } from "../ingest/cells/dates.ts";
import { mayBeEpochMs } from "../ingest/fields/time-scales.ts";
import type { GraphReadSettings } from "../ingest/read-settings.ts";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

/** Whether a graph's times were loaded as dates, or are numbers of the size of epoch milliseconds. */
export function holdsDates(schema: Schema, readings: GraphReadSettings, tables: readonly RelationalTable[]): boolean {
  return tables.some(({ of, type, time }) => {
    const { times, timeSpan } = readings[of][type];
    const newest = timeSpan?.[1] || (of === "edges" && schema.edges[type].timeRange?.last) || 0;
    return time !== undefined && (times === "dates" || mayBeEpochMs(newest));
  });
}

/** A year or a month stands for its first day. Undefined for a date that is none, or could be two. */
function dateIn(text: string): number | undefined {
  const whole = /^\d{4}$/.test(text) ? `${text}-01-01` : /^\d{4}-\d\d$/.test(text) ? `${text}-01` : text;
  const { ymd, dmy, mdy } = readDate(whole.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3"));
  const readings = new Set([ymd, dmy, mdy].filter((time) => time !== undefined));
  return readings.size === 1 ? [...readings][0] : undefined;
}

/** Reads and writes the moments of one graph. */
export class MomentFormat {
  constructor(readonly hasDates: boolean) {}

  timeOf(moment: number | string | Date): number {
    const text = typeof moment === "string" ? moment.trim() : undefined;
    const number = typeof moment === "number" ? moment : text ? Number(text) : Number.NaN;
    if (Number.isFinite(number) && (!this.hasDates || text === undefined || mayBeEpochMs(Math.abs(number))))
      return number;
    const shown = show(moment instanceof Date ? (moment.toJSON() ?? "Invalid Date") : moment);
    if (!this.hasDates)
      throw invalidArgument(
        `${shown} is no number, and the graph's times are plain numbers. Give a number in their unit, or set format.timeUnit when you load them.`,
      );
    const time = moment instanceof Date ? moment.getTime() : dateIn(text ?? "");
    if (time !== undefined && !Number.isNaN(time)) return time;
    throw invalidArgument(`${shown} is no date, or could be two. Write it as 2024-05-31 or 2024-05-31T12:00.`);
  }

  /** ISO 8601, without the parts that are zero. */
  text(time: number): string {
    const iso = this.hasDates ? new Date(time).toJSON() : undefined;
    return iso?.replace(/T00:00:00\.000Z$|\.000(?=Z$)/, "") ?? String(time);
  }

  duration(length: number): string {
    if (!this.hasDates) return String(length);
    return length % DAY === 0
      ? counted(length / DAY, "day")
      : `${Number((length / HOUR).toPrecision(6))} hour${length === HOUR ? "" : "s"}`;
  }
}
