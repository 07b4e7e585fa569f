import type { Graph, Id } from "@hopgraph/engine";
import { show, timeOf } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../checks.ts";
import { readOptions } from "../option-schema.ts";
import type { Vectors } from "../search/vectors.ts";
import { affectedIds, dependsOnCurrentTime } from "./affected-ids.ts";
import { collect, rowsFor } from "./collect.ts";
import { LAYER_WISE_OPTIONS, type LayerWiseOptions } from "./layer-wise.ts";
import { existingIds, type Selection, selectedIds } from "./selection.ts";
import { type InferenceOptions, isList, type VertexOutputModel, vertexOutputs } from "./vertex-outputs.ts";

/**
 * Vectors that know what they were made from, so that `refresh` can bring them up to date. They are plain data.
 *
 * @example
 * const items = await model.embed("item");
 * await g.update({ edges: { buy: [{ src: 7, dst: "A-17" }] } });
 * const { version, computed } = await model.refresh(items);
 */
export interface Embeddings extends Vectors {
  /** The version of the graph. */
  readonly version: number;
  /** How many of them this call worked out. The others were kept. */
  readonly computed: number;
  readonly origin: {
    readonly type: string;
    /** Which vertices were asked for. */
    readonly of: "all" | "ids" | { readonly split: string };
    readonly exact: boolean;
    /** The moment that was asked for, or one for each id. */
    readonly times?: number | readonly number[];
    /** A checksum of the graph's history up to `version`. */
    readonly graph?: number;
    /** A hash of the model's weights. Absent if no row can be kept: the model is temporal, or was being trained. */
    readonly weights?: string;
  };
}

export async function embed(
  model: VertexOutputModel,
  g: Graph,
  selection: Selection | undefined,
  options: InferenceOptions,
): Promise<Embeddings> {
  const stamp = (): string | undefined => (dependsOnCurrentTime(model) ? undefined : model.weightsHash());
  const weights = stamp();
  const { ids, size, values } = await collect(vertexOutputs(model, g, selection, options));
  const of = typeof selection === "string" ? { split: selection } : selection === undefined ? "all" : "ids";
  const { times: given } = options;
  const times = given === undefined ? {} : { times: isList(given) ? Array.from(given, timeOf) : timeOf(given) };
  const origin = {
    type: model.type,
    of,
    ...times,
    exact: Boolean(options.exact),
    graph: g.stampAt(g.version),
  } as const;
  const vectors = { ids, size, values, version: g.version, computed: ids.length };
  return { ...vectors, origin: { ...origin, weights: stamp() === weights ? weights : undefined } };
}

/** The type that some embeddings are of. */
export function typeOf(earlier: Embeddings): string {
  const { origin, version, ids, size, values } = earlier ?? {};
  if (
    origin?.type &&
    Number.isInteger(version) &&
    values instanceof Float32Array &&
    values.length === ids?.length * size
  )
    return origin.type;
  throw badArgument("refresh() takes what embed() or refresh() gave, with all its fields.");
}

/** What `embed` would give on a pinned graph, from `earlier` and the rows that a change can have reached. */
export async function refresh(
  model: VertexOutputModel,
  g: Graph,
  earlier: Embeddings,
  options: LayerWiseOptions,
): Promise<Embeddings> {
  readOptions(LAYER_WISE_OPTIONS, options);
  const { type } = model;
  if (typeOf(earlier) !== type)
    throw modelMismatch(`These embeddings are of ${show(earlier.origin.type)}, and the model embeds ${show(type)}.`);
  if (earlier.version > g.version)
    throw modelMismatch(`These embeddings are of version ${earlier.version}, but the graph is only at ${g.version}.`);
  const { of, exact, weights, times } = earlier.origin;
  if (typeof times === "object") {
    const remains = await g.exists(type, earlier.ids);
    const remaining = <T>(list: readonly T[]): T[] => list.filter((_, row) => remains[row]);
    return embed(model, g, remaining(earlier.ids), { ...options, exact, times: remaining(times) });
  }
  const selection = of === "ids" ? await existingIds(g, type, earlier.ids) : of === "all" ? undefined : of.split;
  const isSameGraph = earlier.origin.graph === g.stampAt(earlier.version);
  if (!isSameGraph || weights === undefined || weights !== model.weightsHash())
    return embed(model, g, selection, { ...options, exact, times });

  const ids = await selectedIds(g, type, selection);
  const kept = new Set<Id>(earlier.ids);
  for (const id of await affectedIds(model, g, earlier.version)) kept.delete(id);
  const stale = ids.filter((id) => !kept.has(id));
  const fresh = await embed(model, g, stale, { ...options, exact });
  const { graph, weights: latest } = fresh.origin;
  const origin = { ...earlier.origin, graph, weights: latest === weights ? weights : undefined };
  return { ...rowsFor(ids, [earlier, fresh]), version: g.version, computed: stale.length, origin };
}
