import type { EdgePart, EdgeSplit, Graph, Query } from "@hopgraph/engine";
import { type GraphTypes, type Schema, show } from "@hopgraph/gsl";
import { badArgument, checkChoice, modelMismatch } from "../../checks.ts";
import { type CheckedModelName, findModel } from "../../models/choose-model.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { choice, type OptionsOf, readOptions } from "../../option-schema.ts";
import type { TaskOptions } from "../default-queries.ts";
import { bothWays, edgesNear, egoHops, sharedFanouts, TASK_OPTIONS, walkQuery } from "../default-queries.ts";

export const LINK_TASK_OPTIONS = {
  ...TASK_OPTIONS,
  /** As `by` of `splitEdges`. Temporal models default to `time`. */
  splitBy: choice(["random", "time", "column"], ["Data", "how edges are held out"]),
};

/** What `linkTask` takes. */
export interface LinkTaskOptions extends OptionsOf<typeof LINK_TASK_OPTIONS> {}

/** A query for links, and the parts of a split. */
export interface LinkTask<G extends GraphTypes = GraphTypes> extends EdgeSplit<Graph<G>> {
  readonly query: Query;
  /** Sentences on what it chose. */
  readonly notes: readonly string[];
}

function targetEdge({ edges }: Schema, needsTimes: boolean, given: string | undefined, notes: string[]): string {
  const names = Object.keys(edges);
  if (names.length === 0) throw modelMismatch("The graph has no edges to predict.");
  const merit = (name: string): number =>
    Number(needsTimes && edges[name].timed) * 2 + Number(Object.keys(edges[name].splits).length > 0);
  const edge =
    given === undefined
      ? names.toSorted((a, b) => merit(b) - merit(a) || edges[b].count - edges[a].count)[0]
      : checkChoice("edge type", given, names);
  if (given === undefined && names.length > 1)
    notes.push(`Predicting the edges ${show(edge)}. Name another "edge" to change that.`);
  if (needsTimes && !edges[edge].timed)
    throw modelMismatch(
      `A temporal model needs times, and ${show(edge)} has none. Name its "time" column when you load it.`,
    );
  return edge;
}

/** How the edges are held out. */
export function splitMethod({ edges }: Schema, edge: string, options: LinkTaskOptions): EdgePart["by"] {
  const { model, validation, test, splitBy } = options;
  const { spec } = findModel(model);
  const followsColumn =
    !spec.hasMemory && Object.keys(edges[edge].splits).length > 0 && (validation ?? test) === undefined;
  return splitBy ?? (followsColumn ? "column" : spec.readsTime ? "time" : "random");
}

function defaultQuery(g: Graph, edge: string, count: number, spec: ModelTraits, options: TaskOptions): Query {
  const { schema } = g;
  const { from, to } = schema.edges[edge];
  if (spec.reads === "walks") return walkQuery(g, from, edge, spec, options);
  const isEnclosing = spec.reads === "enclosing subgraphs";
  // A batch's own edges are hidden from its subgraph, so it must be a small share of the graph.
  const usual = isEnclosing ? 64 : spec.readsTime ? 200 : 1024;
  const edges = g.E(edge).batch(options.batchSize ?? Math.max(1, Math.min(usual, Math.ceil(count / 10))));
  if (spec.reads === "ids") return edges.alias("edges").values();

  const isSparse = count < 2.5 * (schema.nodes[from].count + schema.nodes[to].count);
  const hops = isEnclosing ? (isSparse ? [20, 10] : [100]) : spec.readsTime ? [20] : from === to ? [15, 10] : [15];
  const near = edgesNear(schema, [from, to], (options.fanouts ?? hops).length);
  const around = near.map(bothWays);
  const fanouts = options.fanouts ?? sharedFanouts(schema, near, hops);
  if (isEnclosing) return edges.subgraph(around, fanouts, { induced: true, distances: true }).alias("around").values();

  const seeds = spec.readsTime ? edges.temporal() : edges;
  const by = spec.readsTime ? "latest" : undefined;
  if (options.form === "ego") {
    return seeds
      .each((e) => [
        egoHops(g, e.outV().alias("src"), from, edge, fanouts, "src_", by),
        egoHops(g, e.inV().alias("dst"), to, edge, fanouts, "dst_", by),
      ])
      .values();
  }
  if (!spec.readsTime) return edges.subgraph(around, fanouts).alias("around").values();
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
export async function linkTask<G extends GraphTypes, Name extends string = string>(
  graph: Graph<G>,
  options: LinkTaskOptions & { readonly model?: CheckedModelName<Name> } = {},
): Promise<LinkTask<G>> {
  const checked = readOptions(LINK_TASK_OPTIONS, options);
  const { model, validation, test, seed } = checked;
  const { name, spec } = findModel(model);
  const g: Graph = graph;
  const notes: string[] = [];
  const edge = targetEdge(g.schema, spec.readsTime ?? false, checked.edge, notes);
  const by = splitMethod(g.schema, edge, checked);
  if (spec.hasMemory && by !== "time")
    throw badArgument(`"splitBy" must be "time" for the model ${name}, whose memory reads every earlier edge.`);
  if (by !== "column" && checked.splitBy === undefined && Object.keys(g.schema.edges[edge].splits).length > 0)
    notes.push(`The data's own splits are not used: edges are held out ${by === "time" ? "by time" : "at random"}.`);
  const split = await g.splitEdges(edge, { by, validation, test, seed });
  const query = defaultQuery(g, edge, split.train.labelEdges, spec, checked);
  const read = query.plan.steps.flatMap((step) =>
    step.kind === "subgraph" ? step.relations.map(({ route }) => route.edge) : [],
  );
  const unread = Object.keys(g.schema.edges).filter((other) => other !== edge && !read.includes(other));
  if (unread.length > 0) notes.push(`The model does not read the edges ${unread.map(show).join(", ")}.`);
  return { ...(split as unknown as EdgeSplit<Graph<G>>), query, notes };
}
