import { type EdgeRoute, show } from "@hopgraph/gsl";
import type { FeaturePlan } from "./features/feature-plan.ts";
import type { FeatureName } from "./features/feature-source.ts";
import type { PlanningContext } from "./forecast-readout.ts";

// Time hides the future only where rows have times, and cells are filled in when their rows say. These point out the rest.

/** The share of the target's variance from which one column is suspect. */
const GIVEAWAY = 0.6;
/** A history can rightly say much, as of an account that has been closed for years. */
const GIVEAWAY_HISTORY = 0.98;

const listed = (names: readonly string[]): string => names.map(show).join(", ");

/** The tables without times whose rows name other rows, among those that some routes lead to. */
export function undatedWarnings({ view, period }: PlanningContext, routes: readonly EdgeRoute[]): string[] {
  const isRead = ({ edge, direction }: EdgeRoute): boolean =>
    routes.some((route) => route.edge === edge && route.direction === direction);
  const undated = period.tables.filter(
    ({ table }) => table.time === undefined && table.keys.some(({ route }) => isRead(route)),
  );
  return undated.map((source) => {
    const { name } = source.table;
    const dating = period.datingKey(source);
    const parent = dating && view.tables.table({ of: "nodes", type: dating.route.from }).name;
    const assumed = parent
      ? `each of its rows counts from the time of its row in ${show(parent)}`
      : "every example sees all its rows";
    return `The table ${show(name)} has no times, so ${assumed}. If any was written later, the model reads the future and the scores are too high. Then give it a time, or add it to the option "hide".`;
  });
}

export function giveawayWarnings(
  { view }: PlanningContext,
  features: readonly (FeatureName & { readonly strength: number })[],
): string[] {
  const suspects = features
    .filter(({ strength, column }) => strength >= (column ? GIVEAWAY : GIVEAWAY_HISTORY))
    .sort((a, b) => b.strength - a.strength);
  const warnings = new Map<string, string>();
  for (const { name, column, strength } of suspects) {
    const found = `explains ${Math.round(100 * strength)}% of the variation of ${view.question.targetName} by itself`;
    const own = column && (column.table === view.entity.name ? column.name : `${column.table}.${column.name}`);
    const text = own
      ? `The column ${show(own)} ${found}, so it may give the target away. If it is not known at an example's time, add it to the option "hide".`
      : `The feature ${name} ${found}. Check that those rows are complete at the times that they have.`;
    if (!warnings.has(own ?? "")) warnings.set(own ?? "", text);
  }
  return [...warnings.values()];
}

/** What a model of a row's own column takes to be known. */
export function ownRowNotes({ view, hidden }: PlanningContext, { own }: FeaturePlan): string[] {
  if (view.readsOwnHistory) return [];
  const { name, time } = view.entity;
  const known = own.length > 0 ? listed(own.map((column) => column.name)) : "none";
  const late = `Earlier rows show their ${listed([...hidden.own])} from their ${show(time)} on. If those take a while to be known, the scores are too high: set the option "gap" to that long.`;
  return [
    `Of an example's own row in ${show(name)}, these columns count as known at its time: ${known}. Add any that is not to the option "hide".`,
    ...(view.limits.gap === undefined ? [late] : []),
  ];
}
