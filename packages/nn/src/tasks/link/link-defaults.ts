import type { EdgePart, EdgeSplit, Graph, Query } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { type GraphTypes, type Schema, show } from "@hopgraph/gsl";
import { among, badArgument, mismatch } from "../../checks.ts";
import {
  bothWays,
  checkSizes,
  edgesNear,
  egoHops,
  QUERY_KEYS,
  type SamplingOptions,
  sharedFanouts,
  walkQuery,
} from "../default-queries.ts";
import { LINK_KINDS, LINK_MODELS, type LinkKind, type LinkModelName } from "./link-models.ts";

export interface LinkTaskOptions extends SamplingOptions {
  /** The edge type to predict. Default: the largest, among those with splits of their own if any has. */
  readonly edge?: string;
  /** The name of the model that the query is for. Default `sage`. */
  readonly model?: string;
  /** As in `splitEdges`. Temporal models default to `time`. */
  readonly splitBy?: "random" | "time" | "column";
  readonly validation?: number;
  readonly test?: number;
  readonly seed?: number;
}

export const LINK_TASK_KEYS = ["edge", "model", "splitBy", "validation", "test", "seed", ...QUERY_KEYS] as const;

export interface LinkTask<G extends GraphTypes = GraphTypes> extends EdgeSplit<Graph<G>> {
  readonly query: Query;
  /** Sentences on what it chose. */
  readonly notes: readonly string[];
}

function targetEdge({ edges }: Schema, needsTimes: boolean, given: string | undefined, notes: string[]): string {
  const names = Object.keys(edges);
  if (names.length === 0) throw mismatch("The graph has no edges to predict.");
  const merit = (name: string): number =>
    Number(needsTimes && edges[name].timed) * 2 + Number(Object.keys(edges[name].splits).length > 0);
  const edge =
    given === undefined
      ? names.toSorted((a, b) => merit(b) - merit(a) || edges[b].count - edges[a].count)[0]
      : among("edge type", given, names);
  if (given === undefined && names.length > 1)
    notes.push(`Predicting the edges ${show(edge)}. Name another "edge" to change that.`);
  if (needsTimes && !edges[edge].timed)
    throw mismatch(
      `A temporal model needs times, and ${show(edge)} has none. Name its "time" column when you load it.`,
    );
  return edge;
}

/** How the edges are held out. */
export function splitWay({ edges }: Schema, edge: string, options: LinkTaskOptions): EdgePart["by"] {
  const { model = "sage", validation, test, splitBy } = options;
  const kind: LinkKind = LINK_KINDS[model as LinkModelName];
  const followsColumn =
    model !== "tgn" && Object.keys(edges[edge].splits).length > 0 && (validation ?? test) === undefined;
  return splitBy ?? (followsColumn ? "column" : kind.isTemporal ? "time" : "random");
}

function defaultQuery(
  g: Graph,
  edge: string,
  count: number,
  model: string,
  kind: LinkKind,
  options: SamplingOptions,
): Query {
  const { schema } = g;
  const { from, to } = schema.edges[edge];
  if (kind.reads === "walks") return walkQuery(g, from, edge, model, options);
  // A batch's own edges are hidden from its subgraph, so it must be a small share of the graph.
  const usual = model === "seal" ? 64 : kind.isTemporal ? 200 : 1024;
  const edges = g.E(edge).batch(options.batchSize ?? Math.max(1, Math.min(usual, Math.ceil(count / 10))));
  if (kind.reads === "ids") return edges.alias("edges").values();

  const isSparse = count < 2.5 * (schema.nodes[from].count + schema.nodes[to].count);
  const hops =
    model === "seal" ? (isSparse ? [20, 10] : [100]) : kind.isTemporal ? [20] : from === to ? [15, 10] : [15];
  const near = edgesNear(schema, [from, to], (options.fanouts ?? hops).length);
  const around = near.map(bothWays);
  const fanouts = options.fanouts ?? sharedFanouts(schema, near, hops);
  if (model === "seal")
    return edges.subgraph(around, fanouts, { induced: true, distances: true }).alias("around").values();

  const seeds = kind.isTemporal ? edges.temporal() : edges;
  const by = kind.isTemporal ? "latest" : undefined;
  if (among("form", options.form ?? "subgraph", ["subgraph", "ego"]) === "ego") {
    return seeds
      .each((e) => [
        egoHops(g, e.outV().alias("src"), from, edge, fanouts, "src_", by),
        egoHops(g, e.inV().alias("dst"), to, edge, fanouts, "dst_", by),
      ])
      .values();
  }
  if (!kind.isTemporal) return edges.subgraph(around, fanouts).alias("around").values();
  const timed = around.filter((choice) => schema.edges[choice.edge].timed);
  const reachable = timed.filter(
    (choice) => edgesNear(schema, [from], 1).includes(choice.edge) && edgesNear(schema, [to], 1).includes(choice.edge),
  );
  return seeds
    .each((e) => [
      e.outV().subgraph(reachable, fanouts).by("latest").alias("src"),
      e.inV().subgraph(reachable, fanouts).by("latest").alias("dst"),
    ])
    .values();
}

/**
 * Good defaults for predicting the edges of a graph: a query, and a split, which is 85/5/10 where the data has none.
 *
 * @example
 * const { query, train, validation } = await linkTask(g, { model: "seal" });
 * await new LinkPredictor(g, query, { model: "seal" }).fit({ train, validation });
 */
export async function linkTask<G extends GraphTypes>(
  graph: Graph<G>,
  options: LinkTaskOptions = {},
): Promise<LinkTask<G>> {
  checkKeys(options, LINK_TASK_KEYS);
  checkSizes(options);
  const g: Graph = graph;
  const { model = "sage", validation, test, seed } = options;
  const kind: LinkKind = LINK_KINDS[among("model for links,", model as never, LINK_MODELS)];
  const notes: string[] = [];
  const edge = targetEdge(g.schema, kind.isTemporal ?? false, options.edge, notes);
  const by = splitWay(g.schema, edge, options);
  if (model === "tgn" && by !== "time")
    throw badArgument('"splitBy" must be "time" for the model tgn, whose memory reads every earlier edge.');
  if (by !== "column" && options.splitBy === undefined && Object.keys(g.schema.edges[edge].splits).length > 0)
    notes.push(`The data's own splits are not used: edges are held out ${by === "time" ? "by time" : "at random"}.`);
  const split = await g.splitEdges(edge, { by, validation, test, seed });
  const query = defaultQuery(g, edge, split.train.labelEdges, model, kind, options);
  const read = query.plan.steps.flatMap((step) =>
    step.kind === "subgraph" ? step.relations.map(({ route }) => route.edge) : [],
  );
  const unread = Object.keys(g.schema.edges).filter((name) => name !== edge && !read.includes(name));
  if (unread.length > 0) notes.push(`The model does not read the edges ${unread.map(show).join(", ")}.`);
  return { ...(split as unknown as EdgeSplit<Graph<G>>), query, notes };
}
