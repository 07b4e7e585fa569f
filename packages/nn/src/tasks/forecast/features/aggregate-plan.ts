import { type EdgeRoute, type ForeignKey, reversed, type WindowSize } from "@hopgraph/gsl";
import {
  categoryAggregates,
  columnAggregates,
  type NamedAggregate,
  type PathPlace,
  timeField,
} from "./aggregate-choice.ts";
import { categoryProfile } from "./column-profiles.ts";
import { roundDuration } from "./durations.ts";
import type { KeyProfile, PeriodTable, TrainingPeriod } from "./training-period.ts";

// Which paths and windows a vertex's history is aggregated over.

/** One window step of a query. */
export interface AggregateGroup {
  /** If it starts from another vertex: the hops to it, each along the newest edge. */
  readonly via?: readonly EdgeRoute[];
  /** Words for that vertex. */
  readonly owner?: string;
  readonly routes: readonly EdgeRoute[];
  readonly windows: readonly WindowSize[];
  /** If any is a share, the first is the count that it is a share of. */
  readonly aggregates: readonly NamedAggregate[];
  /** The time of the table's first row. A window that begins earlier has fewer rows than it would have later. */
  readonly since?: number;
}

/** Multiples of a question's horizon, or without one of the usual time between a vertex's rows. */
const SPANS = { horizon: [1 / 4, 1 / 2, 1, 2, 4, 12], gap: [4, 16, 64, 256, 2048] };
const LATEST: readonly WindowSize[] = [{ latest: 1 }, { latest: 5 }];
/** Extremes and distinct counts may read each row, so they get few windows, with about this many rows at most. */
const MOST_SCANNED = 1000;
/** A key that most of a vertex's rows share with the one before, such as a player's team, says where it belongs now. */
const LEAST_PERSISTENCE = 0.5;

const TOTALS = ["count", "sum", "mean"];

/** The rows of a table that name a vertex. */
interface Relation {
  readonly child: PeriodTable;
  readonly key: ForeignKey;
  readonly profile: KeyProfile;
  readonly prefix: string;
}

const placeOf = ({ table }: PeriodTable, hop: number): PathPlace => ({ hop, of: table.of });

/** From a relation's rows to the vertex that another of their keys names. An edge reaches it by itself. */
const routesTo = ({ child, key }: Relation, other: ForeignKey): EdgeRoute[] =>
  child.table.of === "edges" ? [key.route] : [key.route, reversed(other.route)];

export class AggregatePlanner {
  constructor(
    private readonly period: TrainingPeriod,
    private readonly horizon: number | undefined,
  ) {}

  /** The history of a vertex of a type, and of where it belongs now. */
  groupsFor(type: string): AggregateGroup[] {
    const relations = this.#relationsOf(type);
    const homes = new Map<string, { relation: Relation; key: ForeignKey }>();
    for (const relation of relations.toSorted((a, b) => b.child.sample.length - a.child.sample.length))
      for (const key of relation.child.table.keys) {
        const { from } = key.route;
        const persists = (relation.profile.persistence.get(key.name) ?? 0) >= LEAST_PERSISTENCE;
        if (persists && from !== type && !homes.has(from) && this.period.parentOf(key))
          homes.set(from, { relation, key });
      }
    const ofHomes = [...homes].flatMap(([home, { relation, key }]) =>
      this.#relationsOf(home)
        .flatMap((own) => this.#ofRows(own))
        .map((group) => ({ ...group, via: routesTo(relation, key), owner: `its latest ${key.name}` })),
    );
    const own = relations.flatMap((one) => [...this.#ofRows(one), ...this.#ofLookups(one), ...this.#ofChildren(one)]);
    return [...own, ...ofHomes];
  }

  #relationsOf(type: string): Relation[] {
    return this.period.childrenOf(type).map(({ child, key }) => {
      const isOneOfSeveral = child.table.keys.some((other) => other !== key && other.route.from === type);
      const prefix = isOneOfSeveral ? `${child.table.name} by ${key.name}` : child.table.name;
      return { child, key, prefix, profile: child.keyProfile(key) };
    });
  }

  #ofRows(relation: Relation): AggregateGroup[] {
    const { child, key, prefix } = relation;
    // Without the second hop, rows that belong to a later row of another table would count.
    const dating = this.period.datingKey(child, key);
    const routes = dating ? routesTo(relation, dating) : [key.route];
    const clock = dating ? this.period.parentOf(dating) : child;
    if (!clock) return [];
    const time = timeField(dating ? { hop: routes.length - 1, of: "nodes" } : placeOf(child, 0));
    const count: NamedAggregate = { op: "count", name: `COUNT(${prefix}.*)` };
    const columns = columnAggregates(child, child.sample, placeOf(child, 0), { prefix, isLookup: false });
    if (!clock.span) return [{ routes, windows: ["all"], aggregates: [count, ...columns] }];
    const ages: NamedAggregate[] = [
      { ...count, name: `TOTAL(${prefix}.*)` },
      { op: "recency", name: `TIME SINCE LAST(${prefix}.*)` },
      { op: "min", field: time, name: `TIME SINCE FIRST(${prefix}.*)` },
    ];
    const moments: NamedAggregate = { op: "distinct", field: time, name: `DISTINCT(${prefix}.${clock.table.time})` };
    return [
      { routes, windows: ["all"], aggregates: ages },
      ...this.#windowed(relation, routes, clock, [count, ...columns, moments]),
    ];
  }

  #ofLookups(relation: Relation): AggregateGroup[] {
    const { child, key, prefix } = relation;
    const dating = this.period.datingKey(child, key);
    return child.table.keys.flatMap((other) => {
      const parent = this.period.parentOf(other);
      if (other === key || !parent || (dating && dating !== other)) return [];
      const routes = routesTo(relation, other);
      const place = { hop: routes.length - 1, of: "nodes" } as const;
      const text = `${prefix}.${other.name}`;
      const id = { ...place, name: "id", isAttr: false };
      // Which of a table's events a row belongs to says nothing of later ones.
      const ids = categoryAggregates(categoryProfile(child.column(other.name), child.sample), id, text).filter(
        ({ op }) => op === "distinct" || parent.table.time === undefined,
      );
      const columns = columnAggregates(parent, child.parentRows(other), place, {
        prefix: text,
        isLookup: true,
      });
      const aggregates = [{ op: "count", name: `COUNT(${prefix}.*)` } as const, ...ids, ...columns];
      return aggregates.length > 1 ? this.#windowed(relation, routes, dating ? parent : child, aggregates, true) : [];
    });
  }

  /** Such as the lines of a customer's orders. */
  #ofChildren(relation: Relation): AggregateGroup[] {
    const { child, key, prefix } = relation;
    if (child.table.of === "edges" || this.period.datingKey(child, key)) return [];
    return this.#relationsOf(child.table.type).flatMap((inner) => {
      if (inner.child.table.of === "nodes" && this.period.datingKey(inner.child, inner.key)) return [];
      const text = `${prefix}.${inner.prefix}`;
      const columns = columnAggregates(inner.child, inner.child.sample, placeOf(inner.child, 1), {
        prefix: text,
        isLookup: false,
      });
      const aggregates = [{ op: "count", name: `COUNT(${text}.*)` } as const, ...columns];
      const totals = aggregates.filter(({ op }) => TOTALS.includes(op));
      return this.#windowed(relation, [key.route, inner.key.route], inner.child.span ? inner.child : child, totals);
    });
  }

  /** Totals cost two searches in any window, and the other aggregates get the windows that they can afford. */
  #windowed(
    { profile }: Relation,
    routes: readonly EdgeRoute[],
    { span }: PeriodTable,
    aggregates: readonly NamedAggregate[],
    isMinor = false,
  ): AggregateGroup[] {
    const totals = aggregates.filter(({ op }) => TOTALS.includes(op));
    if (!span) return [{ routes, windows: ["all"], aggregates: totals }];
    const length = span.last - span.first;
    const spans = this.#spans(profile).filter((own, at) => at === 0 || own <= length);
    const affordable = spans.filter((own) => (profile.typicalRows * own) / length <= MOST_SCANNED);
    const alternate = (all: readonly number[]): number[] => all.filter((_, at) => at % 2 === 0);
    const windows = [...(isMinor ? alternate(spans) : spans), ...LATEST, "all"] as const;
    const scanned = aggregates.filter(({ op }) => !TOTALS.includes(op));
    return [
      { routes, windows, aggregates: totals, since: span.first },
      { routes, windows: alternate(affordable), aggregates: scanned, since: span.first },
    ].filter((group) => group.windows.length > 0 && group.aggregates.length > 0);
  }

  #spans({ typicalGap }: KeyProfile): number[] {
    const { horizon } = this;
    if (horizon !== undefined) return SPANS.horizon.map((times) => times * horizon);
    if (typicalGap === undefined) return [];
    return [...new Set(SPANS.gap.map((times) => roundDuration(times * typicalGap, this.period.areDates)))];
  }
}
