import type { Graph, Id } from "@hopgraph/engine";
import { checkKeys, wholeNumber } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import type { Candidates } from "../../infer/candidates.ts";
import { selectedIds } from "../../infer/selection.ts";
import type { Neighbour } from "../../search/vector-index.ts";
import { Keys } from "../../tensors/keys.ts";
import type { RecommendOptions } from "./link-options.ts";
import { questionsFor } from "./link-ranking.ts";
import { candidatesFor, linkSearch } from "./link-search.ts";
import type { LinkRunner } from "./pair-readout.ts";

/** Answers requests for recommendations, and keeps the embedded candidates between them. */
export class Recommender {
  /** For each method of search, those of the latest request. Each request builds on the one before. */
  readonly #latest = new Map<string, Promise<Candidates | undefined>>();
  #revision = -1;

  constructor(private readonly runner: LinkRunner) {}

  async recommend(g: Graph, ids: ArrayLike<Id>, options: RecommendOptions): Promise<Neighbour[][]> {
    checkKeys(options, ["top", "skipKnown", "relation", "method"]);
    const { top = 10, skipKnown = true, relation = "", method = "exact" } = options;
    const { runner } = this;
    wholeNumber("top", top, 1);
    if (typeof ids !== "object") throw badArgument(`recommend() takes a list of ids, got ${show(ids)}.`);
    if (ids.length === 0) return [];
    if (options.relation !== undefined && !runner.kind.hasRelations)
      throw badArgument('"relation" is for TransE and DistMult.');
    runner.model.checkRelations?.(Keys.ofTexts([String(relation)]));
    // Before any wait, so that requests reach the candidates in the order of their versions.
    const [candidates, sources] = await Promise.all([
      this.#candidates(g, method),
      selectedIds(g, runner.queries.route.from, ids),
    ]);
    const asked = sources.map((id) => ({ id, relation: String(relation), skip: [] }));
    const search = await linkSearch(runner, g, 0, candidates);
    return search(skipKnown ? await questionsFor(runner, g, 0, asked) : asked, top);
  }

  #candidates(g: Graph, method: "exact" | "hnsw"): Promise<Candidates | undefined> {
    const { runner } = this;
    const { revision } = runner.model;
    // While a run goes on, embedding everything again for each of its steps would stall both.
    if (revision !== this.#revision && !runner.experience.isTraining) {
      this.#latest.clear();
      this.#revision = revision;
    }
    const next = Promise.resolve(this.#latest.get(method)).then(
      (earlier) => earlier?.at(g) ?? candidatesFor(runner, g, 0, { method }),
    );
    this.#latest.set(
      method,
      next.catch(() => undefined),
    );
    return next;
  }
}
