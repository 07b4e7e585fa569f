import type { Graph } from "@hopgraph/engine";
import { deepFreeze, type EdgeSourceStep, type Plan, Query, type SubgraphStep, show } from "@hopgraph/gsl";
import { badArgument, checkChoice, modelMismatch } from "../../checks.ts";
import type { TrainingState } from "../../incremental/training-state.ts";
import type { VertexOutputModel } from "../../infer/vertex-outputs.ts";
import { type ChosenModel, findModel, modelNames } from "../../models/choose-model.ts";
import type { Gnn } from "../../models/gnn.ts";
import type { LinkModel, LinkModelContext } from "../../models/link/link-model.ts";
import { type ModelInput, modelInput } from "../../models/model-input.ts";
import { type ModelSpec, withTowerDefaults } from "../../models/model-spec.ts";
import { listed } from "./edge-types.ts";
import { MultiEdgeNetwork } from "./multi-edge-network.ts";
import { PairReadout } from "./pair-readout.ts";

/** A readout for each edge type that a model predicts. They share a network, a graph and a training state. */
export type LinkReadouts = readonly PairReadout[];

export const edgeOf = ({ queries }: PairReadout): string => queries.route.edge;

const canShareEncoder = (spec: ModelSpec): boolean => spec.reads === "neighbourhoods" && spec.vertex !== undefined;

export function checkSeveralTypes(name: string, spec: ModelSpec): void {
  if (canShareEncoder(spec)) return;
  const able = modelNames("pair").filter((other) => canShareEncoder(findModel(other).spec));
  throw modelMismatch(`The model ${name} predicts one edge type. For several, choose from ${able.join(", ")}.`);
}

/** The user's query, from the edges of another type. */
function queryFrom({ plan, schema }: Query, edge: string): Query {
  const [source, subgraph] = plan.steps as [EdgeSourceStep, SubgraphStep];
  const { from, to, timed } = schema.edges[edge];
  const unreached = [from, to].find((type) => !subgraph.types.includes(type));
  if (unreached !== undefined)
    throw modelMismatch(`The subgraph never reaches ${show(unreached)}. Add ${show(edge)} to its edge types.`);
  if (source.temporal && !timed) throw modelMismatch(`The query is temporal(), but ${show(edge)} has no times.`);
  const steps = [
    { ...source, route: { edge, direction: "out", from, to } },
    { ...subgraph, types: [...new Set([from, to, ...subgraph.types])] },
  ];
  return new Query(deepFreeze({ steps }) as unknown as Plan, schema);
}

function checkShape({ plan }: Query): void {
  const [source, second, ...rest] = plan.steps;
  const isPlain = source.kind === "E" && source.route.direction === "out" && !source.has && !source.split;
  if (isPlain && second?.kind === "subgraph" && rest.length === 0) return;
  throw modelMismatch(
    'A model of several edge types needs the query E(…).subgraph(…).alias(…), with no other step or filter. Each type draws negatives of its own: give their number as "negatives".',
  );
}

/** With fewer than two `edges`, the model predicts those of the query. */
export function linkReadouts(
  whole: Graph,
  query: Query,
  chosen: ChosenModel<"pair">,
  edges: readonly string[],
  known: ModelInput | undefined,
  state: TrainingState,
): LinkReadouts {
  const [source] = query.plan.steps;
  if (source.kind === "E" && edges.length > 0 && !edges.includes(source.route.edge))
    throw badArgument(`The query starts from ${show(source.route.edge)}, so the option "edge" must name it.`);
  if (edges.length < 2) return [new PairReadout(whole, query, chosen, known, state)];
  const { spec, options } = chosen;
  checkSeveralTypes(options.model, spec);
  checkShape(query);
  const queries = edges.map((edge) => queryFrom(query, edge));
  const ends = edges.map((edge) => [query.schema.edges[edge].from, query.schema.edges[edge].to] as const);
  const own = modelInput(query);
  const input = known ?? { ...own, views: [{ ...own.views[0], seeds: [...new Set(ends.flat())] }] };
  // The encoder has the defaults of a type between two kinds of vertex, if there is one, since that needs their ids.
  const types = ends.find(([from, to]) => from !== to) ?? ends[0];
  const shared = withTowerDefaults({ edge: edges[0], types, input, hasDistances: false }, options, spec.readsTime);
  const site = { query, type: types[0], input, outputSize: shared.hidden ?? 64 };
  const network = new MultiEdgeNetwork((seed) => spec.vertex?.make(site, { ...shared, seed }) as Gnn, options.seed);
  const decoderFor = (context: LinkModelContext): LinkModel =>
    network.addDecoder(
      context,
      query.schema.edges[context.edge].directed,
      withTowerDefaults(context, options, spec.readsTime),
    );
  try {
    return queries.map((each) => new PairReadout(whole, each, chosen, input, state, { network, decoderFor }));
  } catch (error) {
    network.dispose();
    throw error;
  }
}

/** The position of the edge type that a request names, which it must if there are several. */
export function chosenEdge(readouts: LinkReadouts, edge: string | undefined): number {
  const edges = readouts.map(edgeOf);
  if (edge !== undefined) return edges.indexOf(checkChoice("edge type of this model,", edge, edges));
  if (edges.length === 1) return 0;
  throw badArgument(`This model predicts ${listed(edges)}. Say which with the option "edge".`);
}

/** The vertex types at the ends of the predicted edges. */
export const endTypesOf = (readouts: LinkReadouts): string[] => [
  ...new Set(readouts.flatMap(({ queries: { route } }) => [route.from, route.to])),
];

/** The first whose edges have an end of such a type. */
export const readoutAt = (readouts: LinkReadouts, type: string): PairReadout =>
  readouts.find((own) => endTypesOf([own]).includes(type)) as PairReadout;

/** With several edge types, a vertex's embedding is the shared encoder's, before any type's decoder. */
export function embedderOf(readouts: LinkReadouts, type: string): VertexOutputModel {
  checkChoice("vertex type", type, endTypesOf(readouts));
  const readout = readoutAt(readouts, type);
  const { network, queries } = readout;
  const model = readout.vertexModel(queries.route.from === type ? 0 : 1);
  if (!(network instanceof MultiEdgeNetwork)) return model;
  return { ...model, forward: (input) => network.vectors(input, type) };
}
