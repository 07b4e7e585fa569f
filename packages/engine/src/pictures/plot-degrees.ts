import { type EdgeName, edgeType, type GraphTypes, type Id, show } from "@hopgraph/gsl";
import { checkKeys, checkOption, wholeNumber } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import { Graph } from "../graph/graph.ts";
import type { DegreeSample } from "./degree-figure.ts";
import { draw, type Picture } from "./picture.ts";

/**
 * Which degrees to draw.
 *
 * @example
 * await plotDegrees(g, "buy", { direction: "in", limit: 1_000_000 });
 */
export interface PlotDegreesOptions {
  /** Only the edges that leave a vertex, or only those that reach it. Default: each, side by side. */
  readonly direction?: "out" | "in";
  /** The most vertices of a type to read. Of more, a random sample is read. Default 100,000. */
  readonly limit?: number;
  /** Fixes that sample. Default 0. */
  readonly seed?: number;
}

const BATCH = 20_000;

/** Reads them as any user could, a batch at a time, so it works on every store. */
async function degreesOf(g: Graph, edge: string, options: Required<PlotDegreesOptions>): Promise<DegreeSample> {
  const { direction, limit, seed } = options;
  const { from, to, directed } = g.schema.edges[edge];
  const type = direction === "out" ? from : to;
  const { count } = g.schema.nodes[type];
  const degrees = new Int32Array(Math.min(count, limit));
  const query = g.V(type).batch(Math.min(BATCH, limit)).select().alias("v").values();
  let read = 0;
  for await (using batch of count > 0 ? g.dataset(query, { workers: 0, seed, shuffle: count > limit }) : []) {
    const ids = batch.get("v").ids.slice(0, degrees.length - read) as ArrayLike<Id>;
    degrees.set(await g.degrees(edge, ids, direction), read);
    read += ids.length;
    if (read === degrees.length) break;
  }
  return { type, name: directed ? `, ${direction}` : "", degrees: degrees.sort(), of: count };
}

/**
 * Draws how many vertices have each degree along an edge type.
 *
 * @example
 * await (await plotDegrees(g, "cites")).save("degrees.svg");
 */
export async function plotDegrees<G extends GraphTypes>(
  g: Graph<G>,
  edge: EdgeName<G>,
  options: PlotDegreesOptions = {},
): Promise<Picture> {
  if (!(g instanceof Graph))
    throw invalidArgument(`plotDegrees() takes an open graph and an edge type, got ${show(g)}.`);
  checkKeys(options, ["direction", "limit", "seed"]);
  const { direction } = options;
  checkOption("direction", direction, '"out" or "in"', direction === "out" || direction === "in");
  const limit = wholeNumber("limit", options.limit ?? 100_000, 1);
  const seed = wholeNumber("seed", options.seed ?? 0, 0);
  const pinned = g.pin();
  const { from, to, directed, count } = pinned.schema.edges[edgeType(pinned.schema, edge)];
  const sides = direction ? [direction] : directed || from !== to ? (["out", "in"] as const) : (["out"] as const);
  const samples: DegreeSample[] = [];
  for (const side of sides) samples.push(await degreesOf(pinned, edge, { direction: side, limit, seed }));
  const { degreeFigure } = await import("./degree-figure.ts");
  return draw(degreeFigure(edge, count, samples));
}
