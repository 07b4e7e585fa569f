import { readDate } from "../cells/dates.ts";
import { readPeriod } from "../cells/periods.ts";
import { type ColumnProfile, hasPeriods } from "./column-profile.ts";

/** Edges; vertices whose keys make edges, as orders do; or other vertices. */
export type RowKind = "edges" | "keyed" | "plain";

const TIME =
  /(?:^| )(?:time|timestamp|datetime|date|datum|ts|at|on|when|epoch|step|t)$|^(?:time|timestamp|unix|date)\b/;
/** Names that make any number a point in time. */
const DATE = /(?:^| )(?:timestamp|datetime|date|datum)(?: |$)|ed (?:at|on)$|^(?:time ?(?:stamp|step)|ts)$/;
/** Names that do so only for events. Of other rows, they may be a duration or a property. */
const EVENT_TIME = /^(?:time|t|step|day|week|period)$/;

/** What a date says of its row, by its name. The first that matches counts. */
const MEANINGS = [
  ["birth", /birth|geburt|naissance|nacimiento|nascita|\b(?:dob|born|bday)\b/],
  ["update", /updat|modif|edited|chang/],
  ["outcome", /expir|churn|death|died|cancel|delet|terminat|refund|chargeback|\b(?:last|latest|next|left|until|due)\b/],
  ["closing", /clos|resolv|finish|complet|deliver|ship|return|settle|arriv|\b(?:end|ended|to|stop)\b/],
  ["creation", /creat|regist|sign ?(?:ed )?up|\b(?:join(?:ed)?|open(?:ed)?|added|placed|posted|since|start(?:ed)?)\b/],
] as const;
type Meaning = (typeof MEANINGS)[number][0] | "unknown";

/** The dates that may be a row's time, the best first. A late one hides a row for too long, but shows no future. */
const PREFERENCES: Record<RowKind, readonly Meaning[]> = {
  edges: ["creation", "unknown", "closing", "update", "outcome"],
  keyed: ["creation", "unknown", "closing", "update"],
  plain: ["creation", "unknown", "update"],
};

const nameOf = ({ words }: ColumnProfile): string => words.join(" ");
const meaningOf = (column: ColumnProfile): Meaning =>
  MEANINGS.find(([, pattern]) => pattern.test(nameOf(column)))?.[0] ?? "unknown";

/** Whether by its name a date is filled in or rewritten after its row is made. A due date is known from the start. */
export function isWrittenLater(column: ColumnProfile): boolean {
  const meaning = meaningOf(column);
  return meaning === "update" || (meaning === "outcome" && !/expir|\b(?:until|due)\b/.test(nameOf(column)));
}

/** Whether by its name a date ends what its row began, which may be planned or may have happened later. */
export const isClosing = (column: ColumnProfile): boolean => meaningOf(column) === "closing";

/** Seconds since 1970, or finer, from 1973 on. */
export const holdsEpochs = ({ isNumeric, distinct }: ColumnProfile): boolean =>
  isNumeric && [...distinct].every((value) => /^\d{9}/.test(value));

/** Whether a column holds points in time, in a table of any kind. */
function holdsTimes(column: ColumnProfile): boolean {
  if (!column.isNumeric) return column.kind === "date";
  if (column.timeHint === "moments") return true;
  const name = nameOf(column);
  // A flag such as "up to date" is no time.
  if (DATE.test(name)) return [...column.distinct].some((value) => value !== "0" && value !== "1");
  return (TIME.test(name) || /^(?:created|updated|modified|joined)(?: utc)?$/.test(name)) && holdsEpochs(column);
}

/** Whether it has dates that could order its table's rows. */
export const holdsRowTimes = (column: ColumnProfile): boolean => holdsTimes(column) && meaningOf(column) !== "birth";

/** Whether it is named as a date and has digits, though not every cell can be read as one. */
const holdsUnreadableDates = (column: ColumnProfile): boolean =>
  (column.kind === "text" || column.kind === "numbers") &&
  DATE.test(nameOf(column)) &&
  [...column.distinct].some((value) => /\d\d/.test(value));

/** The mean of a column's first dates, by which the earlier of two columns is found. */
function meanDate({ cells }: ColumnProfile): number {
  const times = cells.slice(0, 200).flatMap((cell) => {
    const { dmy, mdy } = readDate(cell);
    return dmy ?? mdy ?? readPeriod(cell)?.end ?? [];
  });
  return times.reduce((sum, time) => sum + time, 0) / times.length;
}

/** A column of numbers that orders events, such as the steps of a simulation. */
function eventCounter(columns: readonly ColumnProfile[], kind: RowKind): ColumnProfile | undefined {
  // Beside a month or a year, days and weeks start again.
  const hasCalendar = columns.some((column) => /^(?:month|year)$/.test(nameOf(column)));
  return columns.find((column) => {
    const name = nameOf(column);
    if (!column.isNumeric || kind === "plain") return false;
    if (column.name === undefined) return kind === "edges" && holdsEpochs(column);
    if (/^(?:day|week)$/.test(name)) return !hasCalendar && column.distinct.size > 7;
    return EVENT_TIME.test(name) || (name === "year" && kind === "edges");
  });
}

/** With no greater share of gaps, a column is as good as a complete one. */
const FEW_GAPS = 0.1;

const gapShare = ({ missing, filled }: ColumnProfile): number => missing / (missing + filled);

/** The column that says when each row came to be known. */
export function timeColumn(
  columns: readonly ColumnProfile[],
  kind: RowKind,
  isLabelled: boolean,
): ColumnProfile | undefined {
  // Beside a label, a date that many rows lack may be that of the outcome.
  const usable = columns.filter((column) => gapShare(column) < (isLabelled ? FEW_GAPS : 0.5) && !column.loadError);
  const [best] = usable
    .filter(holdsTimes)
    .map((column) => ({
      column,
      hasManyGaps: Number(gapShare(column) >= FEW_GAPS),
      isCoarse: Number(hasPeriods(column.cells.slice(0, 20))),
      rank: PREFERENCES[kind].indexOf(meaningOf(column)),
      isNamed: Number(TIME.test(nameOf(column))),
      mean: column.kind === "date" ? meanDate(column) : Number.MAX_VALUE,
    }))
    .filter(({ rank }) => rank >= 0)
    .sort(
      (a, b) =>
        a.hasManyGaps - b.hasManyGaps ||
        a.rank - b.rank ||
        a.isCoarse - b.isCoarse ||
        b.isNamed - a.isNamed ||
        a.mean - b.mean,
    );
  const years = usable.find((column) => column.timeHint === "years" && PREFERENCES[kind].includes(meaningOf(column)));
  return best?.column ?? years ?? eventCounter(usable, kind);
}

/** For a column of times that is not its table's time: why not. It is no attribute either, as it may lie in the future. */
export function unusedTimeReason(
  column: ColumnProfile,
  time: ColumnProfile | undefined,
  isJoined: boolean,
): string | undefined {
  if (holdsUnreadableDates(column)) return "not all of its cells are dates. Write them as 2024-05-31 to use them";
  if (!holdsTimes(column)) {
    // Beside a whole date, the month or the weekday is a fair attribute.
    const isSpare = column.timeHint !== undefined && (!time || time.timeHint === "years");
    return isSpare ? "it looks like a time or a part of one. Write whole dates, as 2024-05-31, to use it" : undefined;
  }
  if (column.loadError) return column.loadError;
  const meaning = meaningOf(column);
  if (meaning === "birth") return "a birth date does not say when a row came to be known";
  if (time) return "a row has one time, and its other dates may lie in the future";
  if (gapShare(column) >= FEW_GAPS && (meaning === "creation" || meaning === "unknown"))
    return 'too many rows lack it. To use it, make it the "time" and set format.unknownTime';
  if (isJoined) return "a joined table cannot give a time";
  return "by its name it is later than the row, and may tell what became of it";
}

/** Whether a table without a time has dates that could have ordered its rows. */
export const hasUnusedDates = (columns: readonly ColumnProfile[]): boolean =>
  columns.some(
    (column) =>
      (holdsTimes(column) || holdsUnreadableDates(column) || column.timeHint) && meaningOf(column) !== "birth",
  );
