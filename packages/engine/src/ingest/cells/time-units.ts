import { midnight } from "./dates.ts";

export const TIME_UNITS = ["s", "ms", "us", "ns", "days", "spreadsheet", "yyyymmdd", "year"] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

const DAY_MS = 86_400_000;
/** 1 January 1970, as spreadsheets count days. */
const SPREADSHEET_EPOCH = 25_569;
/** 1 March 1900. Spreadsheets disagree about the days before it. */
const FIRST_SPREADSHEET_DAY = 61;
const YEAR_1 = -62_135_596_800_000;
const YEAR_10000 = 253_402_300_800_000;

/** 20240531, or with the time of day 20240531120000. */
function fromDigits(value: number): number | undefined {
  const hasClock = value >= 1e13;
  const day = hasClock ? Math.floor(value / 1e6) : value;
  if (!Number.isInteger(value) || day < 1e7 || day >= 1e8) return undefined;
  const pair = (scale: number): number => (hasClock ? Math.floor(value / scale) % 100 : 0);
  const start = midnight(Math.floor(day / 1e4), Math.floor(day / 100) % 100, day % 100);
  if (start === undefined || pair(1e4) > 23 || pair(100) > 59 || pair(1) > 60) return undefined;
  return start + 1000 * (3600 * pair(1e4) + 60 * pair(100) + pair(1));
}

const TO_EPOCH_MS: Record<TimeUnit, (value: number) => number | undefined> = {
  // Through microseconds, as dates are, so that one moment has one value however it is written.
  s: (value) => (Number.isInteger(value) ? value * 1000 : Math.round(value * 1e6) / 1000),
  ms: (value) => value,
  us: (value) => value / 1000,
  ns: (value) => Math.round(value / 1000) / 1000,
  days: (value) => Math.round(value * DAY_MS),
  spreadsheet: (value) =>
    value < FIRST_SPREADSHEET_DAY ? undefined : Math.round((value - SPREADSHEET_EPOCH) * DAY_MS),
  yyyymmdd: fromDigits,
  year: (value) => (Number.isInteger(value) ? midnight(value, 1, 1) : undefined),
};

/** Undefined unless the number is a moment of the years 1 to 9999. */
export function toEpochMs(value: number, unit: TimeUnit): number | undefined {
  const time = TO_EPOCH_MS[unit](value);
  return time !== undefined && time >= YEAR_1 && time < YEAR_10000 ? time : undefined;
}

/** The unit in which a number is a date of our era. It is only a hint, since a counter may have any value. */
export function likelyUnit(value: number): TimeUnit | undefined {
  if (value >= 1e8) {
    if (value < 4.2e9) return "s";
    if (value >= 1e11 && value < 4.2e12) return "ms";
    if (value >= 1.9e13 && value < 2.11e13) return fromDigits(value) === undefined ? undefined : "yyyymmdd";
    if (value >= 1e14 && value < 4.2e15) return "us";
    return value >= 1e17 && value < 4.2e18 ? "ns" : undefined;
  }
  if (value >= 1.9e7) return value < 2.11e7 && fromDigits(value) !== undefined ? "yyyymmdd" : undefined;
  if (value >= SPREADSHEET_EPOCH) return value < 73_051 ? "spreadsheet" : undefined;
  return value >= 1800 && value <= 2100 && Number.isInteger(value) ? "year" : undefined;
}

/** For messages. */
export const UNIT_NAMES: Record<TimeUnit, string> = {
  s: "seconds since 1970",
  ms: "milliseconds since 1970",
  us: "microseconds since 1970",
  ns: "nanoseconds since 1970",
  days: "days since 1970",
  spreadsheet: "a spreadsheet's day numbers",
  yyyymmdd: "dates without separators",
  year: "years",
};
