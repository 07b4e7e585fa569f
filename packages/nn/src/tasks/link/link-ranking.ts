import type { EdgePart, Graph } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import { hitWarnings } from "../../metrics/guessing.ts";
import { filteredSums, idealGain, listSums, type RankedCandidate } from "../../metrics/tied-ranking.ts";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import type { Neighbour } from "../../search/vector-index.ts";
import type { Assessment } from "../heads/head.ts";
import { knownBefore, questionsOf } from "./link-questions.ts";
import { knownNeighbours, type ListPolicy, listPolicy, rankingRequests } from "./link-requests.ts";
import type { Ranking } from "./link-scores.ts";
import { type CandidateSearch, candidatesFor, linkSearch, type RankingRequest } from "./link-search.ts";
import type { PairReadout } from "./pair-readout.ts";

/** Ties come in a random order, so this many of a larger group are a fair sample of it. */
const MOST_TIED = 1024;

/** The first `k` for each request, and those that tie with the last of them. */
async function searchWithTies(
  search: CandidateSearch,
  requests: readonly RankingRequest[],
  k: number,
): Promise<Neighbour[][]> {
  const lists = await search(requests, k + 1);
  const tied = [...lists.keys()].filter(
    (row) => lists[row].length > k && lists[row][k].score === lists[row][k - 1].score,
  );
  if (tied.length === 0) return lists;
  const longer = await search(
    tied.map((row) => requests[row]),
    k + MOST_TIED,
  );
  for (const [i, row] of tied.entries()) lists[row] = longer[i];
  return lists;
}

export interface RankingSettings {
  readonly top: number;
  /** Default: the model's own. */
  readonly policy?: ListPolicy;
  readonly signal?: AbortSignal;
}

/**
 * Scores the lists that `recommend` would give before a part's edges were made. For edges with relations, `hits` and `mrr`
 * are instead the filtered scores of Bordes et al. (2013): of tails and of heads, without the other true triples.
 */
export async function rankEdges(
  readout: PairReadout,
  part: EdgePart,
  { top, policy = listPolicy(readout), signal }: RankingSettings,
  whole: Graph = readout.whole.pin(),
): Promise<Assessment<Ranking>> {
  const { directed, from, to } = whole.schema.edges[part.edge];
  const isFiltered = readout.pairFields.relation !== undefined;
  // TGN's memory reads past edges from E(), which on a part yields only its label edges.
  const g = readout.model.advanceMemory ? whole : part.graph;
  const byList = { count: 0, recall: 0, ndcg: 0, hits: 0, guessed: 0 };
  const byEdge = { count: 0, hits: 0, reciprocal: 0 };
  readout.model.resetMemory?.();
  for (const side of (isFiltered && (directed || from !== to) ? [0, 1] : [0]) as EdgeEndIndex[]) {
    const { chunks, start } = await questionsOf(readout, whole, part, side);
    // As of the start of the part. Otherwise TGN's memory would already hold the edges to be ranked.
    const time = readout.isTemporal && part.by === "time" ? start : undefined;
    const search = await linkSearch(readout, g, side, await candidatesFor(readout, g, side, { time }), time);
    for (const chunk of chunks) {
      signal?.throwIfAborted();
      const requests = await rankingRequests(readout, chunk, policy, () => knownBefore(readout, part, side, chunk));
      const truths = isFiltered ? (await knownNeighbours(readout, whole, side, chunk)).map((ids) => new Set(ids)) : [];
      const filtered = truths.map(
        (ids, row) => ids.size - new Set(requests[row].skip.filter((id) => ids.has(id))).size,
      );
      for (const [row, found] of (await searchWithTies(search, requests, top + Math.max(0, ...filtered))).entries()) {
        const { answers } = chunk[row];
        const list = found.map(
          ({ id, score }): RankedCandidate => ({
            score,
            kind: answers.has(id) ? "answer" : truths[row]?.has(id) ? "true" : "wrong",
          }),
        );
        const served = listSums(list, top);
        const { hits, reciprocal } = isFiltered ? filteredSums(list, top) : served;
        byEdge.count += answers.size;
        byEdge.hits += hits;
        byEdge.reciprocal += reciprocal;
        if (side === 1) continue;
        byList.count++;
        byList.recall += served.hits / answers.size;
        byList.ndcg += served.gain / idealGain(answers.size, top);
        byList.hits += served.hits;
        byList.guessed += answers.size * Math.min(1, top / whole.schema.nodes[to].count);
      }
    }
  }
  readout.model.resetMemory?.();
  if (byList.count === 0) throw badArgument(`The ${part.name} part has no edges to rank.`);
  const scores = {
    recall: byList.recall / byList.count,
    ndcg: byList.ndcg / byList.count,
    hits: byEdge.hits / byEdge.count,
    mrr: byEdge.reciprocal / byEdge.count,
  };
  const counts = { hits: byList.hits, expected: byList.guessed, variance: byList.guessed };
  return { scores, mainScore: scores.recall, warnings: hitWarnings(`held-out edges in its lists of ${top}`, counts) };
}
