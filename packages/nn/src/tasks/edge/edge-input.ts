import type { Attr, SubGraph } from "@hopgraph/engine";
import { MomentAccumulator } from "@hopgraph/engine/internal";
import { type AttrSchema, type EdgeSourceStep, type Plan, Query, type Schema, type SubgraphStep } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { modelAttr } from "../../features/attribute-encoders.ts";
import { type AttrSchemas, type ModelInput, modelInput } from "../../models/model-input.ts";
import { takeAttr, takeRows } from "../../tensors/take-rows.ts";
import type { EdgeRows, EdgeTable } from "./edge-table.ts";
import { weightsAreLabels } from "./label-copies.ts";
import { fitEncoding, type LabelEncoding } from "./label-encoding.ts";

/** What a model reads of an edge beside its neighbourhood. It is saved with the weights. */
export interface EdgeInput {
  readonly attrs: AttrSchemas;
  readonly weighted: boolean;
  /** Of the logarithms of the training edges' weights. */
  readonly weightMoments?: AttrSchema["moments"];
  /** Set if the weights are the labels again, so that messages must not be weighted either. */
  readonly ignoresWeights?: true;
  readonly directed: boolean;
  readonly labels: LabelEncoding;
}

export const AROUND = "edge:around";

/**
 * The query that a model runs, on any pairs. Each has a subgraph of its own, without the edges between its ends that are not
 * older, so a stored edge looks as it would before it was added.
 */
export function pairQuery({ plan, schema }: Query): Query {
  const [source] = plan.steps;
  const around = plan.steps.find((step): step is SubgraphStep => step.kind === "subgraph" && step.input === 0);
  if (source.kind !== "E" || source.route.direction !== "out" || !around)
    throw modelMismatch(
      "A model for edges needs a query that starts with E(), not reversed, and returns a subgraph() of it. edgeTask() gives one.",
    );
  if (source.temporal?.inclusive)
    throw modelMismatch('An edge sees strictly its past. Remove "inclusive" from temporal().');
  const { route, batch, temporal } = source;
  const steps = [
    { kind: "E", route, batch, temporal, order: "stored" },
    { ...around, alias: AROUND, disjoint: true, negatives: undefined },
  ];
  return new Query({ steps } as unknown as Plan, schema);
}

export function edgeInputOf({ plan, schema }: Query): EdgeInput {
  const { route, select } = plan.steps[0] as EdgeSourceStep;
  const { attrs, weighted, directed } = schema.edges[route.edge];
  const selected = Object.entries(attrs).filter(([name]) => select?.includes(name) ?? true);
  const own = Object.fromEntries(selected.map(([name, attr]) => [name, modelAttr(attr)]));
  return { attrs: own, weighted, directed, labels: { classes: [[]], mean: [0], scale: [1] } };
}

/** An edge type, and the others between the same vertex types, which may hold its edges again. */
export function typesAlongside({ edges }: Schema, edge: string): string[] {
  const endsOf = (name: string): string => JSON.stringify([edges[name].from, edges[name].to].sort());
  return Object.keys(edges).filter((name) => endsOf(name) === endsOf(edge));
}

/** The labels of the `hidden` types would otherwise be the relations of their messages, held out or not. */
export function inputWithoutLabels({ plan, schema }: Query, hidden: readonly string[]): ModelInput {
  const bare = hidden.map((edge) => [edge, Object.create(schema.edges[edge], { label: { value: undefined } })]);
  const edges = { ...schema.edges, ...Object.fromEntries(bare) };
  return modelInput({ plan, schema: { ...schema, nodes: schema.nodes, edges } } as Query);
}

export function removeLabels(graph: SubGraph, hidden: readonly string[]): void {
  for (const relation of Object.values(graph.edges))
    if (hidden.includes(relation.edge)) Object.assign(relation, { label: undefined, numberLabel: undefined });
}

/** An edge's weight is read as one more attribute, on a scale of logarithms. No column has this name. */
export const WEIGHT = "\0weight";

const logWeights = ({ weight }: EdgeRows, rows: Int32Array): Float32Array =>
  takeRows(weight as Float32Array, rows).map((x) => Math.sign(x) * Math.log1p(Math.abs(x)) || 0);

export const ownAttrs = ({ attrs, weighted, weightMoments }: EdgeInput): AttrSchemas =>
  weighted ? { ...attrs, [WEIGHT]: { type: "float", moments: weightMoments } } : attrs;

/** The input with the scales of some training rows. */
export function fittedInput(input: EdgeInput, table: EdgeTable, train: Int32Array): EdgeInput {
  const labels = fitEncoding(table.labels, train);
  if (!input.weighted) return { ...input, labels };
  if (weightsAreLabels(table, train)) return { ...input, labels, weighted: false, ignoresWeights: true };
  const moments = new MomentAccumulator(1);
  const values = logWeights(table, train);
  for (let row = 0; row < values.length; row++) moments.add(values, row);
  return { ...input, labels, weightMoments: moments.result };
}

/** What some edges have of their own. */
export function ownColumns({ attrs, weighted }: EdgeInput, edges: EdgeRows, rows: Int32Array): Record<string, Attr> {
  const own = Object.fromEntries(Object.keys(attrs).map((name) => [name, takeAttr(edges.attrs[name], rows)]));
  if (weighted) own[WEIGHT] = { type: "float", size: 1, values: logWeights(edges, rows) };
  return own;
}
