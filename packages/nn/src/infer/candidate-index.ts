import type { Graph, Id } from "@hopgraph/engine";
import { bestFirst, inTieOrder } from "../search/tie-order.ts";
import { type Neighbour, VectorIndex, type VectorIndexOptions } from "../search/vector-index.ts";
import type { Vectors } from "../search/vectors.ts";
import { affectedIds, dependsOnCurrentTime } from "./affected-ids.ts";
import { collect, rowsFor } from "./collect.ts";
import { existingIds } from "./selection.ts";
import { type VertexOutputModel, vertexOutputs } from "./vertex-outputs.ts";

/** Newer vectors have an index of their own until they are this share of all. Then one index is built again. */
const MOST_NEWER = 1 / 16;

export interface CandidateOptions extends Pick<VectorIndexOptions, "metric" | "method"> {
  /** For a temporal model. Default: the present. */
  readonly time?: number;
}

/** An index, or none if there is nothing to put in it. */
const indexOf = async (vectors: Vectors, { metric, method }: CandidateOptions): Promise<VectorIndex | undefined> =>
  vectors.ids.length === 0
    ? undefined
    : VectorIndex.build(rowsFor(inTieOrder(vectors.ids), [vectors]), { metric, method });

interface VersionedVectorIndex {
  readonly index?: VectorIndex;
  readonly version: number;
}

/** The embeddings of all vertices of a type at one version, ready to search. A later version shares most of them. */
export class CandidateIndex {
  private constructor(
    private readonly model: VertexOutputModel,
    private readonly options: CandidateOptions,
    private readonly version: number,
    private readonly older: VersionedVectorIndex,
    /** Those that have been embedded since. */
    private readonly newer?: VectorIndex,
  ) {}

  static async of(model: VertexOutputModel, g: Graph, options: CandidateOptions): Promise<CandidateIndex> {
    const all = await collect(vertexOutputs(model, g, undefined, { times: options.time }));
    return new CandidateIndex(model, options, g.version, { index: await indexOf(all, options), version: g.version });
  }

  /** The candidates of a pinned graph. Only those that a change can reach are embedded. */
  async at(g: Graph): Promise<CandidateIndex> {
    const { model, options, older } = this;
    const { version } = g;
    if (version === this.version) return this;
    if (dependsOnCurrentTime(model) || !older.index) return CandidateIndex.of(model, g, options);
    const reached = await affectedIds(model, g, this.version);
    if (reached.length === 0) return new CandidateIndex(model, options, version, older, this.newer);
    const parts = [...(this.newer ? [this.newer.vectors] : []), await collect(vertexOutputs(model, g, reached, {}))];
    const distinct = (own: readonly Vectors[]): Id[] => [...new Set(own.flatMap(({ ids }) => ids))];
    const newer = rowsFor(distinct(parts), parts);
    if (newer.ids.length <= MOST_NEWER * older.index.vectors.ids.length)
      return new CandidateIndex(model, options, version, older, await indexOf(newer, { metric: options.metric }));
    const both = [older.index.vectors, newer];
    const all = rowsFor(await existingIds(g, model.type, distinct(both)), both);
    return new CandidateIndex(model, options, version, { index: await indexOf(all, options), version });
  }

  /** As `VectorIndex.search`, on the graph that these are the candidates of. Under `l2` a score is minus the distance. */
  async search(g: Graph, queries: Vectors, k: number, skip: (row: number) => Iterable<Id>): Promise<Neighbour[][]> {
    const { older, newer, model } = this;
    const sign = this.options.metric === "l2" ? -1 : 1;
    const isCurrent = older.version === this.version;
    // Vectors that were replaced or removed are still in the index, so it is asked for more until enough are left.
    const best = async (index: VectorIndex | undefined, replaced?: VectorIndex): Promise<Neighbour[][]> => {
      for (let asked = isCurrent ? k : 2 * k; ; asked *= 4) {
        const found = index?.search(queries.values, asked, { skip }) ?? queries.ids.map(() => []);
        if (isCurrent) return found;
        const ids = [...new Set(found.flat().map(({ id }) => id))].filter((id) => !replaced?.has(id));
        const valid = new Set(await existingIds(g, model.type, ids));
        const left = found.map((row) => row.filter(({ id }) => valid.has(id)));
        if (left.every((row, i) => row.length >= k || found[i].length < asked)) return left;
      }
    };
    const ofOlder = await best(older.index, newer);
    const ofNewer = await best(newer);
    return ofOlder.map((row, i) =>
      [...row, ...ofNewer[i]]
        .map(({ id, score }) => ({ id, score: sign * score }))
        .sort(bestFirst)
        .slice(0, k),
    );
  }
}
