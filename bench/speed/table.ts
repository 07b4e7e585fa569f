import { median } from "../median.ts";
import { type Entry, isMissed, type Row, ratioOf } from "./results.ts";

/** Three significant digits, or all those before the point. */
const figure = (value: number): string =>
  value >= 100 ? Math.round(value).toLocaleString("en-US") : value.toPrecision(3);

function spread({ values }: Entry): string {
  const range = values.length > 1 ? ` (${figure(Math.min(...values))}–${figure(Math.max(...values))})` : "";
  return `${figure(median(values))}${range}`;
}

function markdown(head: readonly string[], rows: readonly (readonly string[])[]): string {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function verdict(row: Row): string[] {
  const [ratio, { target }] = [ratioOf(row), row];
  const goal = ratio && target ? `${Number(target.toFixed(2))}${isMissed(row) ? ": missed" : ""}` : "";
  return [ratio ? figure(ratio) : "", goal];
}

/** Medians with their range, and the ratio of the best rival's to ours. */
export function timesTable(rows: readonly Row[]): string {
  const lines = rows.map((row) => {
    const [ours, ...rivals] = row.entries;
    const against = rivals.map((entry) => `${entry.system} ${spread(entry)}`).join("; ");
    return [`${row.title}, ${row.unit}`, spread(ours), against, ...verdict(row)];
  });
  return markdown(["Work", "Hopgraph", "Against", "Ratio", "Target"], lines);
}

/** Each system's best setting, and what it made. */
export function workTable(rows: readonly Row[]): string {
  const lines = rows.flatMap(({ title, entries }) =>
    entries.map(({ system, setting = "", vertices, edges, scores }) => [
      title,
      system,
      setting,
      ...[vertices, edges].map((count) => (count ? figure(count) : "")),
      scores ? `${figure(scores[0])} to ${figure(scores[scores.length - 1])}` : "",
    ]),
  );
  return markdown(["Work", "System", "Setting", "Vertices", "Edges", "Loss or accuracy, first round to last"], lines);
}
