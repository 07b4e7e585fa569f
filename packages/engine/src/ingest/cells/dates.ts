export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** A date in epoch milliseconds, for each order of its parts in which it is one. */
export interface DateCandidates extends Partial<Readonly<Record<DateOrder, number>>> {
  /** Such as 31.05.2024 and 31-May-24, whose day is nearly always first. */
  readonly style?: "dots" | "month name";
}

const MONTHS = "january february march april may june july august september october november december".split(" ");

/** No date is longer, and the patterns take quadratic time on runs of spaces. */
const LONGEST_DATE = 100;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;
const CLOCK =
  /(?:t|,?\s+(?:at\s+)?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|(?:utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?)$/;
const NUMERIC = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)$/;
const MONTH_IN_MIDDLE = /^(\d{4}|\d\d?)(st|nd|rd|th|\.)?[-/\s]+([a-z]{3,})\.?,?[-/\s]+(\d{4}|\d\d?)$/;
const MONTH_FIRST = /^([a-z]{3,})\.?[-/\s]+(\d\d?)(?:st|nd|rd|th)?,?[-/\s]+(\d{4}|\d\d)$/;

/** Undefined for an invalid date. */
export function midnight(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** As in POSIX, the years 69 to 99 are in the 1900s. */
function dayOf(year: string, month: number | string, day: string): number | undefined {
  if (year.length === 1 || day.length === 4) return undefined;
  const century = year.length > 2 ? 0 : Number(year) < 69 ? 2000 : 1900;
  return midnight(century + Number(year), Number(month), Number(day));
}

/** Milliseconds from midnight UTC; NaN for an invalid time of day. */
function sinceMidnight(clock: RegExpExecArray): number {
  const [, hour, minute, second = "0", half, sign, zoneHours = "0", zoneMinutes = "0"] = clock;
  const seconds = Number(second.replace(",", "."));
  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || seconds >= 61) return Number.NaN;
  if (Number(zoneHours) > 23 || Number(zoneMinutes) > 59) return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  const zone = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  // Through microseconds, so that 1.005 seconds is exactly 1005.
  return 60_000 * (60 * hours + Number(minute) - zone) + Math.round(seconds * 1e6) / 1000;
}

const unambiguous = (time?: number): DateCandidates => ({ dmy: time, mdy: time, ymd: time });

/** From 1; 0 if the word starts no month's name. */
export const monthOf = (word: string): number => MONTHS.findIndex((name) => name.startsWith(word)) + 1;

function readDay(text: string): DateCandidates {
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    const [, a, separator, b, c] = numeric;
    const ymd = dayOf(a, b, c);
    if (a.length === 4) return unambiguous(ymd);
    return { dmy: dayOf(c, b, a), mdy: dayOf(c, a, b), ymd, style: separator === "." ? "dots" : undefined };
  }
  const inMiddle = MONTH_IN_MIDDLE.exec(text);
  if (inMiddle) {
    const [, a, ordinal, month, c] = inMiddle;
    const dayFirst = dayOf(c, monthOf(month), a);
    const ymd = ordinal ? undefined : dayOf(a, monthOf(month), c);
    if (a.length === 4 || c.length === 4) return unambiguous(dayFirst ?? ymd);
    return { dmy: dayFirst, mdy: dayFirst, ymd, style: "month name" };
  }
  const [, month, day, year] = MONTH_FIRST.exec(text) ?? [];
  return month ? unambiguous(dayOf(year, monthOf(month), day)) : {};
}

/** Reads the usual spellings of a date, with or without a time of day, which is UTC unless it names an offset. */
export function readDate(raw: string): DateCandidates {
  if (raw.length > LONGEST_DATE) return {};
  const text = raw.toLowerCase().replace(WEEKDAY, "");
  const clock = CLOCK.exec(text);
  if (!clock) return readDay(text);
  const offset = sinceMidnight(clock);
  if (Number.isNaN(offset)) return {};
  const { dmy, mdy, ymd, style } = readDay(text.slice(0, clock.index));
  const at = (day?: number): number | undefined => (day === undefined ? undefined : day + offset);
  return { dmy: at(dmy), mdy: at(mdy), ymd: at(ymd), style };
}
