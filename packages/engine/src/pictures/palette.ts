import { counted, shortened } from "@hopgraph/gsl";
import { GREY, type LegendEntry } from "./figure.ts";

/** In an order that keeps the first few apart for colour-blind readers too. */
export const PALETTE = [
  "#2f6fde",
  "#f28e1c",
  "#12a187",
  "#d6405c",
  "#8a5cd6",
  "#56c1ee",
  "#8c5a2b",
  "#ee86c3",
  "#9bb81e",
  "#1b3a70",
  "#e6c619",
  "#0b5d46",
] as const;

const UNLABELLED = "#d9dde3";
const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Gives each of the commonest groups a colour, and grey to the rest and to the unlabelled, with a legend. If the
 * palette has room for all the `known` groups, each keeps its colour from one picture to the next.
 */
export function assignColours(
  groups: readonly (string | undefined)[],
  known: readonly (string | number)[] = [],
): { colours: string[]; legend: LegendEntry[] } {
  const counts = new Map<string, number>();
  for (const group of groups) if (group !== undefined) counts.set(group, (counts.get(group) ?? 0) + 1);
  const commonest = [...counts].sort(([a, m], [b, n]) => n - m || byName(a, b)).slice(0, PALETTE.length);
  const names = commonest.map(([name]) => name).sort(byName);
  const all = [...new Set([...known.slice(0, PALETTE.length + 1).map(String), ...names])].sort(byName);
  const colourOf = new Map((all.length > PALETTE.length ? names : all).map((name, i) => [name, PALETTE[i]]));
  const legend = names.map(
    (name): LegendEntry => ({ text: shortened(name || '""', 32), colour: colourOf.get(name) ?? GREY }),
  );
  const others = counts.size - names.length;
  if (others > 0) legend.push({ text: counted(others, "other"), colour: GREY });
  if (groups.includes(undefined)) legend.push({ text: "no label", colour: UNLABELLED });
  return { colours: groups.map((group) => (group === undefined ? UNLABELLED : (colourOf.get(group) ?? GREY))), legend };
}
