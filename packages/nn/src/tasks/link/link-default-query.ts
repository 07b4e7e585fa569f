import type { EdgePart, Graph, Query } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../checks.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { bothWays, edgesNear, egoHops, sharedFanouts, type TaskOptions, walkQuery } from "../default-queries.ts";
import { edgeTypesOf } from "./edge-types.ts";

type QueryOptions = Omit<TaskOptions, "edge">;

/** One subgraph around the ends of every predicted type. The model starts it from each of them in turn. */
function sharedQuery(g: Graph, train: EdgePart, spec: ModelTraits, options: QueryOptions, hides: boolean): Query {
  if (options.form === "ego")
    throw badArgument('An EgoGraph follows one edge type, so several need the form "subgraph".');
  const predicted = edgeTypesOf(train);
  const ends = predicted.map((edge) => [g.schema.edges[edge].from, g.schema.edges[edge].to]);
  const hops = spec.readsTime ? [20] : ends.some(([from, to]) => from === to) ? [15, 10] : [15];
  const only = (names: readonly string[]): Graph["schema"] => ({
    ...g.schema,
    edges: Object.fromEntries(names.map((name) => [name, g.schema.edges[name]])),
  });
  const readable = Object.keys(g.schema.edges).filter((name) => !spec.readsTime || g.schema.edges[name].timed);
  const near = edgesNear(only(readable), ends.flat(), (options.fanouts ?? hops).length);
  const joined = edgesNear(only(near), ends[0], near.length);
  const apart = predicted.find((edge) => !joined.includes(edge));
  if (apart !== undefined)
    throw modelMismatch(
      `No edge type joins the ends of ${show(apart)} to those of ${show(train.edge)}, so they have nothing to share. Train a model for each.`,
    );
  const edges = g.E(train.edge).batch(options.batchSize ?? (spec.readsTime ? 200 : 1024));
  const seeds = spec.readsTime ? edges.temporal(hides ? { nodes: true } : {}) : edges;
  const around = seeds.subgraph(near.map(bothWays), options.fanouts ?? sharedFanouts(g.schema, near, hops));
  return around
    .by(options.strategy ?? (spec.readsTime ? "latest" : "random"))
    .alias("around")
    .values();
}

export function defaultQuery(
  g: Graph,
  train: EdgePart,
  spec: ModelTraits,
  options: QueryOptions,
  hidesVertices: boolean,
): Query {
  if (train.types) return sharedQuery(g, train, spec, options, hidesVertices);
  const { edge, labelEdges: count } = train;
  const { schema } = g;
  const { from, to } = schema.edges[edge];
  if (spec.reads === "walks") return walkQuery(g, from, edge, spec, options);
  const isEnclosing = spec.reads === "enclosing subgraphs";
  // A batch's own edges are hidden from its subgraph, so it must be a small share of the graph.
  const usual = isEnclosing ? 64 : spec.readsTime ? 200 : (spec.linkBatchSize ?? 1024);
  const edges = g.E(edge).batch(options.batchSize ?? Math.max(1, Math.min(usual, Math.ceil(count / 10))));
  if (spec.reads === "ids") return edges.alias("edges").values();

  const isSparse = count < 2.5 * (schema.nodes[from].count + schema.nodes[to].count);
  const hops = isEnclosing ? (isSparse ? [20, 10] : [100]) : spec.readsTime ? [20] : from === to ? [15, 10] : [15];
  const near = edgesNear(schema, [from, to], (options.fanouts ?? hops).length);
  const around = near.map(bothWays);
  const fanouts = options.fanouts ?? sharedFanouts(schema, near, hops);
  if (isEnclosing) return edges.subgraph(around, fanouts, { induced: true, distances: true }).alias("around").values();

  const seeds = spec.readsTime ? edges.temporal(hidesVertices ? { nodes: true } : {}) : edges;
  const by = options.strategy ?? (spec.readsTime ? "latest" : "random");
  if (options.form === "ego") {
    return seeds
      .each((e) => [
        egoHops(g, e.outV().alias("src"), from, edge, fanouts, "src_", by),
        egoHops(g, e.inV().alias("dst"), to, edge, fanouts, "dst_", by),
      ])
      .values();
  }
  if (!spec.readsTime) return edges.subgraph(around, fanouts).by(by).alias("around").values();
  const timed = around.filter((choice) => schema.edges[choice.edge].timed);
  const reachable = timed.filter(
    (choice) => edgesNear(schema, [from], 1).includes(choice.edge) && edgesNear(schema, [to], 1).includes(choice.edge),
  );
  return seeds
    .each((e) => [
      e.outV().subgraph(reachable, fanouts).by(by).alias("src"),
      e.inV().subgraph(reachable, fanouts).by(by).alias("dst"),
    ])
    .values();
}
