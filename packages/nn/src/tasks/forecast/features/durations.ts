import { counted } from "@hopgraph/gsl";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
const UNITS = { day: DAY, hour: HOUR, minute: MINUTE, second: 1000 };

const ROUND_DURATIONS = [
  ...[1000, 10_000, MINUTE, 5 * MINUTE, 15 * MINUTE],
  ...[1, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 3, 7, 14, 30, 90, 180, 365, 730, 1825].map((days) => days * DAY),
];

/** The nearest length of time that people would choose. */
export function roundDuration(length: number, areDates: boolean): number {
  if (!areDates) return Number(length.toPrecision(1));
  const distance = (round: number): number => Math.abs(Math.log(round / length));
  return ROUND_DURATIONS.reduce((best, round) => (distance(round) < distance(best) ? round : best));
}

export function durationText(length: number, areDates: boolean): string {
  const [name, unit] = Object.entries(UNITS).find(([, size]) => length >= size) ?? [];
  if (!areDates || !name || !unit) return String(Number(length.toPrecision(4)));
  return counted(Number((length / unit).toPrecision(3)), name);
}
