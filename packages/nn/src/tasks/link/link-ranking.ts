import type { EdgePart, Graph, Id } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import { type TieGroup, tieGroups } from "../../metrics/tied-ranking.ts";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import type { Neighbour } from "../../search/vector-index.ts";
import type { Assessment } from "../heads/head.ts";
import { knownBefore, questionsOf } from "./link-questions.ts";
import { knownNeighbours, type ListPolicy, listPolicy, rankingRequests } from "./link-requests.ts";
import type { Ranking } from "./link-scores.ts";
import { type CandidateSearch, candidatesFor, linkSearch, type RankingRequest } from "./link-search.ts";
import type { PairReadout } from "./pair-readout.ts";
import { RankingTally } from "./ranking-tally.ts";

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

/** A list to rank, with its held-out edges and, where edges have relations, all that is true of it. */
export interface PosedQuestion extends RankingRequest {
  readonly answers: ReadonlySet<Id>;
  readonly truths?: ReadonlySet<Id>;
}

/** Ranks the candidates of each question, at least as far as its first `depth`. */
export type ChunkRanker = (questions: readonly PosedQuestion[], depth: number) => Promise<TieGroup[][]>;

/** A model or a baseline, which ranks for the vertices of a side as of `time`, or else with all the edges that it sees. */
export type Ranker = (side: EdgeEndIndex, time?: number) => Promise<ChunkRanker>;

function modelRanker(readout: PairReadout, g: Graph): Ranker {
  return async (side, time) => {
    const search = await linkSearch(readout, g, side, await candidatesFor(readout, g, side, { time }), time);
    return async (questions, depth) =>
      (await searchWithTies(search, questions, depth)).map((found, row) => {
        const { answers, truths } = questions[row];
        return tieGroups(
          found.map(({ id, score }) => ({
            score,
            kind: answers.has(id) ? "answer" : truths?.has(id) ? "true" : "wrong",
          })),
        );
      });
  };
}

/** Puts the questions of a model's part to each of some rankers, with the same candidates left out. */
export async function rankWith(
  rankers: readonly Ranker[],
  readout: PairReadout,
  part: EdgePart,
  { top, policy = listPolicy(readout), signal }: RankingSettings,
  whole: Graph,
): Promise<Assessment<Ranking>[]> {
  const { directed, from, to } = whole.schema.edges[part.edge];
  const isFiltered = readout.pairFields.relation !== undefined;
  const tallies = rankers.map(() => new RankingTally(top, whole.schema.nodes[to].count, isFiltered));
  for (const side of (isFiltered && (directed || from !== to) ? [0, 1] : [0]) as EdgeEndIndex[]) {
    const { chunks, start } = await questionsOf(readout, whole, part, side);
    if (chunks.length === 0) throw badArgument(`The ${part.name} part has no edges to rank.`);
    // As of the start of the part. Otherwise TGN's memory would already hold the edges to be ranked.
    const time = readout.isTemporal && part.by === "time" ? start : undefined;
    const ready: ChunkRanker[] = [];
    for (const ranker of rankers) ready.push(await ranker(side, time));
    for (const chunk of chunks) {
      const requests = await rankingRequests(readout, chunk, policy, () => knownBefore(readout, part, side, chunk));
      const truths = isFiltered ? (await knownNeighbours(readout, whole, side, chunk)).map((ids) => new Set(ids)) : [];
      const filtered = truths.map(
        (ids, row) => ids.size - new Set(requests[row].skip.filter((id) => ids.has(id))).size,
      );
      const questions = requests.map((asked, row) => ({ ...asked, answers: chunk[row].answers, truths: truths[row] }));
      for (const [i, rank] of ready.entries()) {
        signal?.throwIfAborted();
        for (const [row, groups] of (await rank(questions, top + Math.max(0, ...filtered))).entries())
          tallies[i].add(groups, chunk[row].answers.size, side);
      }
    }
  }
  return tallies.map((tally) => tally.assessment());
}

/**
 * Scores the lists that `recommend` would give before a part's edges were made. For edges with relations, `hits` and `mrr`
 * are instead the filtered scores of Bordes et al. (2013): of tails and of heads, without the other true triples.
 */
export async function rankEdges(
  readout: PairReadout,
  part: EdgePart,
  settings: RankingSettings,
  whole: Graph = readout.whole.pin(),
): Promise<Assessment<Ranking>> {
  // TGN's memory reads past edges from E(), which on a part yields only its label edges.
  const g = readout.model.advanceMemory ? whole : part.graph;
  readout.model.resetMemory?.();
  const [assessment] = await rankWith([modelRanker(readout, g)], readout, part, settings, whole);
  readout.model.resetMemory?.();
  return assessment;
}
