import { midnight, monthOf } from "./dates.ts";

/** Which moment of a month, quarter or year stands for it. */
export const PERIOD_TIMES = ["start", "end"] as const;

/** The first and the last millisecond. */
type Period = Readonly<Record<(typeof PERIOD_TIMES)[number], number>>;

const YEAR_FIRST = /^(?<year>(?:19|20)\d\d)(?:[-/m](?<month>\d\d)|[- ]?q(?<quarter>[1-4])|[- ](?<name>[a-z]{3,9}))$/;
const YEAR_LAST =
  /^(?:(?<month>\d\d)[-/]|q(?<quarter>[1-4])[-/ ]|(?<name>[a-z]{3,9})\.?,?[-/ ])(?<year>(?:19|20)\d\d)$/;

/** The `months` months from `month` of `year` on, if there is such a month. */
export function periodOf(year: number, month: number, months: number): Period | undefined {
  const start = midnight(year, month, 1);
  if (start === undefined) return undefined;
  return { start, end: new Date(start).setUTCMonth(month - 1 + months) - 1 };
}

/** Reads a month or a quarter, such as 2024-05, 05/2024, May 2024 or 2024-Q2. */
export function readPeriod(raw: string): Period | undefined {
  const text = raw.toLowerCase();
  const { year, month, quarter, name } = (YEAR_FIRST.exec(text) ?? YEAR_LAST.exec(text))?.groups ?? {};
  if (!year) return undefined;
  if (quarter) return periodOf(Number(year), 3 * Number(quarter) - 2, 3);
  return periodOf(Number(year), name ? monthOf(name) : Number(month), 1);
}
