import type { EdgePart, Graph, Id } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import { hitsAtK, mrr, ndcgAtK, recallAtK } from "../../metrics/ranking.ts";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import { edgesFrom, labelEdges, type PairColumns } from "./link-pairs.ts";
import type { Ranking } from "./link-scores.ts";
import { candidatesFor, linkSearch, type RankingRequest } from "./link-search.ts";
import type { PairReadout } from "./pair-readout.ts";

const CHUNK = 1024;

/** A request for each vertex, which skips its known neighbours: under that relation only, if the model has relations. */
export async function rankingRequests(
  readout: PairReadout,
  g: Graph,
  side: EdgeEndIndex,
  asked: readonly Omit<RankingRequest, "skip">[],
): Promise<RankingRequest[]> {
  const { edge, from, to } = readout.queries.route;
  const ids = asked.map(({ id }) => id);
  const { dst, relations, offsets } = await edgesFrom(g, edge, ids, side, readout.relation);
  const hasRelations = readout.model.queryVectors !== undefined;
  return asked.map(({ id, relation }, row) => {
    const known = dst
      .slice(offsets[row], offsets[row + 1])
      .filter((_, i) => !hasRelations || relations[offsets[row] + i] === relation);
    return { id, relation, skip: from === to && !hasRelations ? [...known, id] : known };
  });
}

function grouped(
  { src, dst, relations }: PairColumns,
  side: EdgeEndIndex,
  byRelation: boolean,
): { id: Id; relation: string; answers: Set<Id> }[] {
  const groups = new Map<string, ReturnType<typeof grouped>[number]>();
  for (const [row, id] of (side === 0 ? src : dst).entries()) {
    const relation = byRelation ? relations[row] : "";
    const key = JSON.stringify([String(id), relation]);
    const group = groups.get(key) ?? { id, relation, answers: new Set() };
    groups.set(key, group);
    group.answers.add((side === 0 ? dst : src)[row]);
  }
  // Sorted by size, since a search returns the same number of results for every request in a chunk.
  return [...groups.values()].sort((a, b) => a.answers.size - b.answers.size);
}

/**
 * A recommender is asked for each source's destinations, and skips those that it can see. A model with relations is
 * asked for tails and for heads, and skips every other true triple: the filtered setting of Bordes et al. (2013).
 */
export async function rankEdges(
  readout: PairReadout,
  part: EdgePart,
  k: number,
  signal?: AbortSignal,
  whole = readout.whole.pin(),
): Promise<Ranking> {
  const hasRelations = readout.model.queryVectors !== undefined;
  const { directed, from, to } = whole.schema.edges[part.edge];
  const edges = await labelEdges(whole, part, readout.relation);
  // As of the start of the part. Otherwise TGN's memory would already hold the edges to be ranked.
  const time = readout.isTemporal && part.by === "time" ? edges.times[0] : undefined;
  // TGN's memory reads past edges from E(), which on a part yields only its label edges.
  const g = readout.model.advanceMemory ? whole : part.graph;
  readout.model.resetMemory?.();
  const lists: Id[][] = [];
  const relevant: Set<Id>[] = [];
  const ranks: number[] = [];
  for (const side of (hasRelations || (!directed && from === to) ? [0, 1] : [0]) as EdgeEndIndex[]) {
    const search = await linkSearch(readout, g, side, await candidatesFor(readout, g, side, { time }), time);
    const groups = grouped(edges, side, hasRelations);
    for (let start = 0; start < groups.length; start += CHUNK) {
      signal?.throwIfAborted();
      const chunk = groups.slice(start, start + CHUNK);
      const requests = await rankingRequests(readout, hasRelations ? whole : part.graph, side, chunk);
      const open = requests.map((own, i) => ({ ...own, skip: own.skip.filter((id) => !chunk[i].answers.has(id)) }));
      for (const [i, found] of (await search(open, k + chunk[chunk.length - 1].answers.size)).entries()) {
        const ids = found.map(({ id }) => id);
        const { answers } = chunk[i];
        const own = ids
          .flatMap((id, place) => (answers.has(id) ? [place] : []))
          .map((place, ahead) => place + 1 - ahead);
        for (let j = 0; j < answers.size; j++) ranks.push(own[j] <= k ? own[j] : Number.POSITIVE_INFINITY);
        lists.push(ids.slice(0, k));
        relevant.push(answers);
      }
    }
  }
  readout.model.resetMemory?.();
  if (ranks.length === 0) throw badArgument(`The ${part.name} part has no edges to rank.`);
  const recall = recallAtK(lists, relevant, k);
  return { recall, ndcg: ndcgAtK(lists, relevant, k), hits: hitsAtK(ranks, k), mrr: mrr(ranks) };
}
