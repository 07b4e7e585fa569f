import type { Batch, Graph } from "@hopgraph/engine";
import type { AttrSchema, Schema, TableSchema } from "@hopgraph/gsl";
import { bothWays, edgesNear } from "../tasks/default-queries.ts";
import { randomPositions } from "../tasks/report-blocks.ts";
import { idsOf, type LabelledRow } from "../tasks/splits.ts";
import { isSmallGraph } from "../tasks/vertex/full-batch.ts";
import { labelledType } from "../tasks/vertex/vertex-defaults.ts";
import { splitVertices } from "../tasks/vertex/vertex-splits.ts";
import { DEEP } from "../tuning/search-space.ts";
import type { CheckedRecipe } from "./recipe.ts";
import type { TrainOptions } from "./train-options.ts";

// What searches have found across data sets, as rules for a run that names no design. No rule reads a test label.

/** Options for a run, with the reason for them. */
interface VertexDesign {
  readonly options: TrainOptions;
  readonly note: string;
}

/** A user who gives one of these has a design in mind. */
const DESIGN_OPTIONS = [
  ...["model", "layers", "residual", "norm", "inputLayer", "outputLayer", "jump", "aggregator"],
  ...["fanouts", "form", "strategy", "batchSize", "clusterBatch", "edge"],
];

/** Every design reads most of the graph in each step. */
const MOST_VERTICES = 50_000;
/** A deep model needs this many training labels, and with fewer a model with few weights does better. */
const MANY_LABELS = 1000;
/** From this width on, a multihot is a bag of words, whose weights alone can memorise the labels. */
const MANY_WORDS = 100;
const HOMOPHILY = { least: 0.5, leastEdges: 20, mostVertices: 2000 };

const isWords = ({ type, size, buckets, vocabulary }: AttrSchema): boolean =>
  (type === "multihot" || type === "tokens") && (buckets ?? size ?? vocabulary?.length ?? 0) >= MANY_WORDS;

export const hasWords = ({ attrs }: TableSchema): boolean => Object.values(attrs).some(isWords);

/** How much more often than by chance an edge among some vertices stays within a class: 1 for always, 0 for chance. */
async function homophily(g: Graph, type: string, all: readonly LabelledRow[]): Promise<number | undefined> {
  const rows = randomPositions(all.length, HOMOPHILY.mostVertices).map((at) => all[at]);
  const around = edgesNear(g.schema, [type], 1).map(bothWays);
  const query = g.V(type).batch(rows.length).subgraph(around, ["all"]).select().alias("around").values();
  using batch: Batch = await g.sample(query, { ids: idsOf(rows) });
  const { nodes, edges } = batch.subGraph("around");
  const classById = new Map(rows.map(({ id, classes }) => [String(id), classes[0]]));
  const classOf = [...nodes[type].ids].map((id) => classById.get(String(id)));
  const ends = new Map<number, number>();
  let count = 0;
  let alike = 0;
  for (const { edgeIndex, numEdges } of Object.values(edges))
    for (let at = 0; at < numEdges; at++) {
      const from = edgeIndex[at];
      const to = edgeIndex[numEdges + at];
      const own = classOf[from];
      if (own === undefined || classOf[to] === undefined || from === to) continue;
      ends.set(own, (ends.get(own) ?? 0) + 1);
      count++;
      if (own === classOf[to]) alike++;
    }
  // Each edge is met from both its ends.
  if (count < 2 * HOMOPHILY.leastEdges || ends.size < 2) return undefined;
  const chance = [...ends.values()].reduce((sum, own) => sum + (own / count) ** 2, 0);
  return (alike / count - chance) / (1 - chance);
}

/** The types that an edge joins to this one. */
const neighbourTypes = (schema: Schema, type: string): string[] =>
  edgesNear(schema, [type], 1).map((name) => {
    const { from, to } = schema.edges[name];
    return from === type ? to : from;
  });

async function designFor(g: Graph, type: string, options: TrainOptions): Promise<VertexDesign | undefined> {
  const { nodes, edges } = g.schema;
  const { attrs, label } = nodes[type];
  const near = neighbourTypes(g.schema, type);
  if (near.length === 0 || Object.keys(attrs).length === 0) return undefined;
  const { train, validation } = (await splitVertices(g, type, { ...options, edge: undefined }, false)).rows;
  const hasOneType = near.every((other) => other === type);
  if (train.length >= MANY_LABELS) {
    if (hasWords(nodes[type]) || !hasOneType) return undefined;
    const note =
      "There are many labels and few attributes, so the model is 8 layers of sage, with residuals and batch norm.";
    return { options: { model: "sage", layers: 8, ...DEEP, dropout: 0.2 }, note };
  }
  if (!hasWords(nodes[type])) return undefined;
  if (near.every((other) => Object.keys(nodes[other].attrs).length === 0)) {
    const note = `No neighbour of a ${type} has attributes, and it takes two hops to reach any, so the model is 4 layers of sage.`;
    return { options: { model: "sage", layers: 4 }, note };
  }
  // GCN would not tell edge types apart, nor read their attributes.
  const [edge, ...others] = edgesNear(g.schema, [type], 1);
  const isPlain = hasOneType && others.length === 0 && Object.keys(edges[edge].attrs).length === 0;
  const found = isPlain && label && !label.multi ? await homophily(g, type, [...train, ...validation]) : undefined;
  if (found === undefined || found < HOMOPHILY.least) return undefined;
  const note = `There are few labels, and neighbours tend to share a class (homophily ${found.toFixed(2)}), so the model is gcn.`;
  return { options: { model: "gcn" }, note };
}

/** A better start than two layers of GraphSAGE, for a run on the vertices of a small graph without times. */
export async function vertexDesign(
  graph: Graph,
  { recipe }: CheckedRecipe,
  given: TrainOptions,
): Promise<VertexDesign | undefined> {
  const g = graph.pin();
  const types = Object.values(g.schema.nodes);
  const isSmall = isSmallGraph(g.schema) && types.reduce((sum, { count }) => sum + count, 0) <= MOST_VERTICES;
  if (recipe.task !== "node" || !isSmall || DESIGN_OPTIONS.some((name) => name in given)) return undefined;
  const type = labelledType(g.schema, given.type);
  const design = g.schema.nodes[type].timed ? undefined : await designFor(g, type, given);
  if (!design) return undefined;
  const unset = Object.entries(design.options).filter(([name]) => !(name in given));
  return { options: Object.fromEntries(unset), note: `${design.note} Set "model" to choose for yourself.` };
}
