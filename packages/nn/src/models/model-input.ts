import { basename } from "node:path";
import type { Query } from "@hopgraph/engine";
import { egoPath } from "@hopgraph/engine/internal";
import type { AttrSchema, EdgeRoute, HopStep, PlanStep, Schema, SubgraphStep, TableSchema } from "@hopgraph/gsl";
import { show, traitsOf, yieldOf } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../checks.ts";
import { modelAttr } from "../features/attribute-encoders.ts";
import { MAX_RELATION_LABELS, relationNames } from "../tensors/block.ts";

// What a query's batches give a model, as plain data that is saved with the weights. An EgoGraph and a SubGraph are
// both groups of vertices (`parts`) joined by relations (`links`), so one stack of layers runs on either.

export type AttrSchemas = Readonly<Record<string, AttrSchema>>;

/** Vertices that share a feature matrix: a type of a SubGraph, or a level of an EgoGraph, which is named by its number. */
export interface VertexGroup {
  readonly name: string;
  readonly type: string;
  readonly attrs: AttrSchemas;
  /** Over all edge types of the graph. */
  readonly meanDegree: number;
  readonly isAggregated?: boolean;
}

/** Messages between two groups: a relation of a SubGraph, or a hop, which is named after the level that it leads to. */
export interface MessageRelation {
  readonly name: string;
  readonly from: string;
  readonly to: string;
  /** Links with the same kind can share weights. */
  readonly kind: string;
  readonly routes: readonly EdgeRoute[];
  /** The names that its blocks give their relations. */
  readonly relations: readonly string[];
  readonly attrs: AttrSchemas;
  /** Whether its blocks have weights that the sampling has not used already. */
  readonly weighted?: true;
}

/** All the relations of a SubGraph of one vertex type, as one link. */
export const MERGED = "*";

export interface GraphInputLayout {
  readonly form: "ego" | "subgraph";
  readonly hops: number;
  readonly parts: readonly VertexGroup[];
  readonly links: readonly MessageRelation[];
  /** The parts that hold seeds. */
  readonly seeds: readonly string[];
  /** @internal Whether the enclosing model reads every vertex's output, and not only the seeds'. */
  readonly outputsAllVertices?: boolean;
}

/** What a query's batches hold, as a task tells it to a network. A subclass of `Gnn` passes it on. */
export interface ModelInput {
  /** One for a query on vertices. A query on edges has one subgraph, or one for its sources and one for its destinations. */
  readonly views: readonly GraphInputLayout[];
  /** A millionth of the time that the graph's edges span. */
  readonly timeUnit: number;
}

function attrsOf({ attrs }: TableSchema, { select }: PlanStep): AttrSchemas {
  // A date may tell of the future. Only a forecast reads dates, each as of its example's time.
  const selected = Object.entries(attrs).filter(([name, { isDate }]) => !isDate && (select?.includes(name) ?? true));
  return Object.fromEntries(selected.map(([name, attr]) => [name, modelAttr(attr)]));
}

export function meanDegree({ nodes, edges }: Schema, type: string): number {
  const ends = Object.values(edges).map(({ from, to, count }) => count * (Number(from === type) + Number(to === type)));
  return ends.reduce((sum, count) => sum + count, 0) / (nodes[type].count || 1);
}

function vertexGroupOf(schema: Schema, name: string, type: string, step: PlanStep): VertexGroup {
  return { name, type, attrs: attrsOf(schema.nodes[type], step), meanDegree: meanDegree(schema, type) };
}

function relationsFor(name: string, { label }: TableSchema): string[] {
  return relationNames(name, label && !label.multi && label.classes.length <= MAX_RELATION_LABELS ? label.classes : []);
}

/** Neighbours that were drawn by weight must not be weighted again. */
function weightOf({ weighted }: TableSchema, { strategy }: HopStep | SubgraphStep): Pick<MessageRelation, "weighted"> {
  const isDrawn = typeof strategy === "string" && strategy !== "ppr" && traitsOf(strategy).choice === "weighted";
  return weighted && !isDrawn ? { weighted } : {};
}

function subgraphView({ plan, schema }: Query, step: SubgraphStep): GraphInputLayout {
  const held = yieldOf(plan.steps[step.input]);
  const links = step.relations.map(({ name, route }): MessageRelation => {
    const table = schema.edges[route.edge];
    const relations = relationsFor(name, table);
    return {
      name,
      kind: name,
      from: route.to,
      to: route.from,
      routes: [route],
      relations,
      attrs: attrsOf(table, step),
      ...weightOf(table, step),
    };
  });
  const [type] = step.types;
  const canMerge =
    step.types.length === 1 && links.length > 1 && links.every(({ attrs }) => Object.keys(attrs).length === 0);
  const merged: MessageRelation = {
    ...{ name: MERGED, kind: MERGED, from: type, to: type, attrs: {} },
    routes: links.flatMap(({ routes }) => routes),
    relations: links.flatMap(({ relations }) => relations),
    ...(links.some(({ weighted }) => weighted) && { weighted: true }),
  };
  return {
    form: "subgraph",
    hops: step.relations[0].fanouts.length,
    parts: step.types.map((name) => vertexGroupOf(schema, name, name, step)),
    links: canMerge ? [merged] : links,
    seeds: held.kind === "edges" ? [...new Set([held.route.from, held.route.to])] : [type],
  };
}

function egoView({ plan, schema }: Query, position: number): GraphInputLayout {
  const stepAt = (alias: string): PlanStep => plan.steps.find((step) => step.alias === alias) as PlanStep;
  const { type } = yieldOf(plan.steps[position]) as { type: string };
  const path = egoPath(plan, position);
  const parts: VertexGroup[] = [vertexGroupOf(schema, "0", type, plan.steps[position])];
  const links = path.map(({ step, alias, edgesAlias }, hop): MessageRelation => {
    const { route, aggregate, yields } = step;
    if (aggregate && (aggregate !== "mean" || hop < path.length - 1 || yields === "edges"))
      throw modelMismatch(
        `A model can only take aggregate("mean"), on the vertices of the last hop. Remove aggregate() from ${show(edgesAlias ?? alias)}.`,
      );
    const name = String(hop + 1);
    const table = schema.edges[route.edge];
    parts.push({
      ...vertexGroupOf(schema, name, route.to, stepAt(alias)),
      isAggregated: aggregate && true,
    });
    return {
      ...{ name, from: name, to: String(hop), routes: [route] },
      kind: `${route.direction} ${route.edge}`,
      relations: edgesAlias === undefined ? [route.edge] : relationsFor(route.edge, table),
      attrs: edgesAlias === undefined ? {} : attrsOf(table, step),
      ...(edgesAlias !== undefined && weightOf(table, step)),
    };
  });
  return { form: "ego", hops: path.length, parts, links, seeds: ["0"] };
}

/** The step that a model reads under the one at `position`: its subgraph if it returns one, and otherwise itself. */
export function stepRead({ plan }: Query, position: number): PlanStep & { readonly alias: string } {
  const subgraph = plan.steps.find((step) => step.kind === "subgraph" && step.input === position);
  const step = subgraph ?? plan.steps[position];
  if (step.alias !== undefined) return step as PlanStep & { alias: string };
  throw modelMismatch("A model needs the seeds: give them an alias(), or return a subgraph() of them.");
}

/** The oldest and newest times among the edges, or zeros. */
export function timeRange({ edges }: Schema): { first: number; last: number } {
  const times = Object.values(edges).flatMap(({ timeRange }) => (timeRange ? [timeRange.first, timeRange.last] : []));
  return times.length === 0 ? { first: 0, last: 0 } : { first: Math.min(...times), last: Math.max(...times) };
}

/** The input that the steps at `positions` give. */
export function modelInput(query: Query, positions: readonly number[] = [0]): ModelInput {
  if (!query?.plan) throw badArgument("A model takes a query: end the chain with values().");
  if (query.plan.steps.some(({ kind }) => kind === "window"))
    throw modelMismatch(
      'A network does not read windowAggregate(). Remove it from the query, or ask for a forecast with "predict".',
    );
  const views = positions.map((position) => {
    const step = stepRead(query, position);
    return step.kind === "subgraph" ? subgraphView(query, step) : egoView(query, position);
  });
  const { first, last } = timeRange(query.schema);
  return { views, timeUnit: (last - first) / 1e6 || 1 };
}

/** An input as text to compare. Whether a model reads weights is in its options, and older inputs do not say if there are any. */
export const comparableInput = (input: unknown): string | undefined =>
  JSON.stringify(input, (key, value) => (key === "weighted" && value === true ? undefined : value));

/** Refuses a graph that lacks an attribute of a saved model's input, or has it in another form. */
export function checkInput({ views }: ModelInput, schema: Schema): void {
  const tables = views.flatMap(({ parts, links }) => [
    ...parts.map(({ type, attrs }) => ({ type, attrs, table: schema.nodes[type] })),
    ...links.flatMap(({ routes, attrs }) =>
      routes.map(({ edge }) => ({ type: edge, attrs, table: schema.edges[edge] })),
    ),
  ]);
  for (const { type, attrs, table } of tables) {
    if (!table) throw modelMismatch(`The model reads the type ${show(type)}, which this graph lacks.`);
    for (const [name, attr] of Object.entries(attrs)) {
      const other: AttrSchema | undefined = table.attrs[name];
      // By the last part of its name, since a model's folder may have moved.
      if (attr.encoder && other?.encoder && basename(attr.encoder) !== basename(other.encoder))
        throw modelMismatch(
          `The model learned ${show(name)} of ${show(type)} as ${show(attr.encoder)} embeds it, and this graph used ${show(other.encoder)}. Load the graph with the former, or train again.`,
        );
      if (other?.type === attr.type && other.size === attr.size) continue;
      throw modelMismatch(
        `The model reads the ${attr.type} attribute ${show(name)} of ${show(type)}, which this graph lacks, or has with another type or size.`,
      );
    }
  }
}
