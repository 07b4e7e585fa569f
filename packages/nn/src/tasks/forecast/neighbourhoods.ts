import type { Graph } from "@hopgraph/engine";
import { type AttrSchema, type EdgeRoute, type Fanout, Query, reversed, type TableRef } from "@hopgraph/gsl";
import type { DampedAttr } from "../../features/attribute-encoders.ts";
import { type AttrSchemas, type GraphInputLayout, type ModelInput, modelInput } from "../../models/model-input.ts";
import { categoryProfile, numberProfile } from "./features/column-profiles.ts";
import type { PeriodTable, TrainingPeriod } from "./features/training-period.ts";
import type { Anchor, ForecastView } from "./forecast-view.ts";

// What the graph network of a forecast reads: the latest rows around each anchor.

/** How many rows that name a vertex each hop takes: around the entity, and around each vertex that its keys name. */
const FANOUTS: Readonly<Record<"own" | "named", readonly Fanout[]>> = { own: [8, 2], named: [4] };
/** A column with more values than this, such as a name or a receipt's number, would only be memorised. */
const MOST_VALUES = 200;
const EMBEDDING_WIDTH = 8;

/** An anchor, with its query as text. */
export interface Neighbourhood extends Anchor {
  readonly query: string;
}

/** The routes that leave a vertex type, and whether each leads to one vertex that the row names. */
function routesFrom(period: TrainingPeriod, type: string): { route: EdgeRoute; isKey: boolean }[] {
  // A vertex without a time is hidden by nothing, so it is reached only from the row that dates it.
  const children = period
    .childrenOf(type)
    .filter(({ child, key }) => child.table.of === "edges" || !period.datingKey(child, key));
  const keys = period.find("nodes", type)?.table.keys.filter((key) => period.parentOf(key)) ?? [];
  return [
    ...children.map(({ key }) => ({ route: key.route, isKey: false })),
    ...keys.map(({ route }) => ({ route: reversed(route), isKey: true })),
  ];
}

function queryAround(g: Graph, period: TrainingPeriod, type: string, fanouts: readonly Fanout[]): Query | undefined {
  const found = new Map<string, ReturnType<typeof routesFrom>[number]>();
  let frontier = [type];
  for (const _ of fanouts) {
    const routes = frontier.flatMap((own) => routesFrom(period, own));
    for (const own of routes) found.set(`${own.route.direction} ${own.route.edge}`, own);
    frontier = [...new Set(routes.map(({ route }) => route.to))];
  }
  const routes = [...found.values()];
  if (routes.length === 0) return undefined;
  const edges = routes.map(({ route: { edge, direction } }) => ({ edge, direction }));
  const seeds = g.V(type, { ids: [], times: [] }).temporal({ inclusive: true, nodes: true });
  const [, all] = seeds.subgraph(edges, fanouts).alias("around").values().plan.steps;
  const sizes = (all.kind === "subgraph" ? all.relations : []).map(({ name, route }) => {
    const own = found.get(`${route.direction} ${route.edge}`);
    const isOpen = own ?? edges.some(({ edge }) => edge === route.edge && route.direction === "both");
    return [name, fanouts.map((fanout) => (own?.isKey ? 1 : isOpen ? fanout : 0))] as const;
  });
  const isTimed = edges.some(({ edge }) => g.schema.edges[edge].timed);
  const step = seeds.subgraph(edges, Object.fromEntries(sizes)).by(isTimed ? "latest" : "full");
  return step.alias("around").values();
}

/** A number is centred on its median and scaled by its usual distance from that, and then damped. */
function robustAttr(attr: AttrSchema, sorted: Float64Array): DampedAttr | undefined {
  const median = sorted[sorted.length >> 1];
  const distances = sorted.map((value) => Math.abs(value - median)).filter((distance) => distance > 0);
  if (distances.length === 0) return undefined;
  const moments = { mean: [median], deviation: [distances.sort()[distances.length >> 1]] };
  return { type: attr.type, moments, isDamped: true };
}

/** The attributes of a table that the network reads, with statistics of the training period alone. */
function attrsOf(source: PeriodTable | undefined, all: AttrSchemas): AttrSchemas {
  const attrs = (source?.table.columns ?? []).flatMap(({ name, field, kind }): [string, AttrSchema | undefined][] => {
    const attr = field.isAttr ? all[field.name] : undefined;
    if (!source || !attr || kind === "date") return [];
    const column = source.column(name);
    const { type, size, buckets, encoder } = attr;
    if (column.kind === "number")
      return [[field.name, robustAttr(attr, numberProfile(column.values, source.sample).sorted)]];
    if (type === "vector") return [[field.name, { type, size, encoder, isDamped: true } as DampedAttr]];
    const { distinct } = categoryProfile(column, source.sample);
    const isUseful = distinct > 1 && (kind === "list" || distinct <= MOST_VALUES);
    return isUseful ? [[field.name, { type, size, buckets, dim: EMBEDDING_WIDTH }]] : [];
  });
  return Object.fromEntries(attrs.filter((entry): entry is [string, AttrSchema] => entry[1] !== undefined));
}

function viewOf(query: Query, period: TrainingPeriod): GraphInputLayout {
  const [view] = modelInput(query).views;
  const attrs = ({ of, type }: TableRef, all: AttrSchemas): AttrSchemas => attrsOf(period.find(of, type), all);
  return {
    ...view,
    parts: view.parts.map((part) => ({
      ...part,
      meanDegree: 0,
      attrs: attrs({ of: "nodes", type: part.type }, part.attrs),
    })),
    links: view.links.map(({ weighted: _, ...link }) => ({
      ...link,
      attrs: attrs({ of: "edges", type: link.routes[0].edge }, link.attrs),
    })),
  };
}

/** The query, fetching only what its view reads. */
function selecting(g: Graph, query: Query, { parts, links }: GraphInputLayout): Query {
  const select = [...new Set([...parts, ...links].flatMap(({ attrs }) => Object.keys(attrs)))];
  const [source, step] = query.plan.steps;
  return new Query({ steps: [source, { ...step, select }] } as Query["plan"], g.schema);
}

/** The neighbourhoods of those anchors that have one, and what a network gets of them. */
export function planNeighbourhoods(
  g: Graph,
  period: TrainingPeriod,
  anchors: readonly Anchor[],
  given?: readonly Fanout[],
): { neighbourhoods: Neighbourhood[]; input: ModelInput } {
  const planned = anchors.flatMap(({ type, key }) => {
    const fanouts = given ?? FANOUTS[key === undefined ? "own" : "named"];
    const query = fanouts.some((fanout) => fanout !== 0) ? queryAround(g, period, type, fanouts) : undefined;
    if (!query) return [];
    const view = viewOf(query, period);
    return [{ neighbourhood: { type, key, query: String(selecting(g, query, view)) }, view }];
  });
  const times = period.tables.flatMap(({ span }) => (span ? [span.first, span.last] : []));
  const timeUnit = (Math.max(...times) - Math.min(...times)) / 1e6;
  return {
    neighbourhoods: planned.map(({ neighbourhood }) => neighbourhood),
    input: { views: planned.map(({ view }) => view), timeUnit: timeUnit > 0 ? timeUnit : 1 },
  };
}

export const routesOf = ({ views }: ModelInput): EdgeRoute[] =>
  views.flatMap(({ links }) => links.flatMap(({ routes }) => routes));

/** The query that stands for a model: that of its first neighbourhood, or without one that of its entities. */
export function shownQuery({ graph, entity }: ForecastView, [first]: readonly Neighbourhood[]): Query {
  return graph.parse(
    first?.query ?? `${entity.of === "nodes" ? "V" : "E"}(${JSON.stringify(entity.type)}).alias("rows")`,
  );
}
