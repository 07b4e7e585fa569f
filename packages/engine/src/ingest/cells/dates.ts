export type DateOrder = "dmy" | "mdy" | "ymd";

/** A date in epoch milliseconds. An all-numeric date has one candidate for each order of day and month. */
export interface DateCandidates {
  readonly dmy?: number;
  readonly mdy?: number;
  /** Dates with dots are day first, unless the column shows otherwise. */
  readonly hasDots?: boolean;
  /** Such as 24-05-13, which the column's other dates cannot disambiguate. */
  readonly mayBeYearFirst?: boolean;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;
const CLOCK =
  /(?:t|,?\s+(?:at\s+)?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|(?:utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?)$/;
const NUMERIC = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)$/;
const DAY_FIRST = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-\s]+(?<month>[a-z]{3,})\.?,?[-\s]+(?<year>\d{4}|\d\d)$/;
const MONTH_FIRST = /^(?<month>[a-z]{3,})\.?[-\s]+(?<day>\d\d?)(?:st|nd|rd|th)?,?[-\s]+(?<year>\d{4}|\d\d)$/;

/** Undefined for an invalid date. As in POSIX, the years 69 to 99 are in the 1900s. */
function midnight(year: string, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(Number(year) + (year.length > 2 ? 0 : Number(year) < 69 ? 2000 : 1900), month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** Milliseconds from midnight UTC; NaN for an invalid time of day. */
function sinceMidnight(clock: RegExpExecArray): number {
  const [, hour, minute, second = "0", half, sign, zoneHours = "0", zoneMinutes = "0"] = clock;
  const seconds = Number(second.replace(",", "."));
  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || seconds >= 61) return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  const zone = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  // Through microseconds, so that 1.005 seconds is exactly 1005.
  return 60_000 * (60 * hours + Number(minute) - zone) + Math.round(seconds * 1e6) / 1000;
}

function readDay(text: string, order?: DateOrder): DateCandidates {
  const unambiguous = (time?: number): DateCandidates => ({ dmy: time, mdy: time });
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    const [, a, separator, b, c] = numeric;
    if (a.length === 4 || (order === "ymd" && c.length < 4)) return unambiguous(midnight(a, Number(b), Number(c)));
    if (c.length === 1) return {};
    if (!order && separator === "-" && a.length === 2 && c.length === 2) return { mayBeYearFirst: true };
    return {
      dmy: midnight(c, Number(b), Number(a)),
      mdy: midnight(c, Number(a), Number(b)),
      hasDots: separator === ".",
    };
  }
  const named = (DAY_FIRST.exec(text) ?? MONTH_FIRST.exec(text))?.groups;
  if (!named) return {};
  const month = MONTHS.findIndex((name) => name.startsWith(named.month)) + 1;
  return unambiguous(midnight(named.year, month, Number(named.day)));
}

/** Reads the usual spellings of a date, with or without a time of day, which is UTC unless it names an offset. */
export function readDate(raw: string, order?: DateOrder): DateCandidates {
  const text = raw.toLowerCase().replace(WEEKDAY, "");
  const clock = CLOCK.exec(text);
  const offset = clock ? sinceMidnight(clock) : 0;
  if (Number.isNaN(offset)) return {};
  const { dmy, mdy, ...hints } = readDay(clock ? text.slice(0, clock.index) : text, order);
  const at = (day?: number): number | undefined => (day === undefined ? undefined : day + offset);
  return { dmy: at(dmy), mdy: at(mdy), ...hints };
}
