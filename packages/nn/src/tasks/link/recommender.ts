import type { Graph, Id } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import type { CandidateIndex } from "../../infer/candidate-index.ts";
import { selectedIds } from "../../infer/selection.ts";
import { readOptions } from "../../option-schema.ts";
import type { Neighbour } from "../../search/vector-index.ts";
import { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { RECOMMEND_OPTIONS, type RecommendOptions } from "./link-options.ts";
import { knownNeighbours, listPolicy, rankingRequests } from "./link-requests.ts";
import { candidatesFor, linkSearch } from "./link-search.ts";
import type { PairReadout } from "./pair-readout.ts";

/** Answers requests for recommendations, and keeps the embedded candidates between them. */
export class Recommender {
  /** For each method of search, those of the latest request. Each request builds on the one before. */
  readonly #latest = new Map<string, Promise<CandidateIndex | undefined>>();
  #revision = -1;

  constructor(private readonly readout: PairReadout) {}

  async recommend(g: Graph, ids: ArrayLike<Id>, options: RecommendOptions): Promise<Neighbour[][]> {
    const { top = 10, skipKnown, relation, method = "exact" } = readOptions(RECOMMEND_OPTIONS, options);
    const { readout } = this;
    if (typeof ids !== "object") throw badArgument(`recommend() takes a list of ids, got ${show(ids)}.`);
    if (ids.length === 0) return [];
    if (relation !== undefined && !readout.spec.hasRelations)
      throw badArgument('"relation" is for TransE and DistMult.');
    readout.model.checkRelations?.(EmbeddingKeys.ofTexts([String(relation ?? "")]));
    // Before any await, so that requests update the candidate index in the order of their graph versions.
    const [candidates, sources] = await Promise.all([
      this.#candidates(g, method),
      selectedIds(g, readout.queries.route.from, ids),
    ]);
    const asked = sources.map((id) => ({ id, relation: String(relation ?? "") }));
    const search = await linkSearch(readout, g, 0, candidates);
    return search(
      await rankingRequests(readout, asked, listPolicy(readout, skipKnown), () =>
        knownNeighbours(readout, g, 0, asked),
      ),
      top,
    );
  }

  #candidates(g: Graph, method: "exact" | "hnsw"): Promise<CandidateIndex | undefined> {
    const { readout } = this;
    const { revision } = readout.network;
    // During training, embedding every candidate again after each step would stall both training and requests.
    if (revision !== this.#revision && !readout.trainingState.isTraining) {
      this.#latest.clear();
      this.#revision = revision;
    }
    const next = Promise.resolve(this.#latest.get(method)).then(
      (earlier) => earlier?.at(g) ?? candidatesFor(readout, g, 0, { method }),
    );
    this.#latest.set(
      method,
      next.catch(() => undefined),
    );
    return next;
  }
}
