import type { Graph, Id } from "@hopgraph/engine";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import type { LinkFitOptions } from "./link-options.ts";
import { edgesFrom } from "./link-pairs.ts";
import type { RankingRequest } from "./link-search.ts";
import type { PairReadout } from "./pair-readout.ts";

// What a list leaves out. `recommend` and `rank` both decide it here, so that a score is that of the list that is served.

export type RankingQuestion = Omit<RankingRequest, "skip">;

export interface ListPolicy {
  readonly skipKnown: boolean;
  readonly skipSelf: boolean;
}

/** What a model is fitted with, and keeps. */
export type ListChoices = Pick<LinkFitOptions, "top" | "skipKnown" | "repeatable">;

export const skipsKnown = ({ queries }: PairReadout, { skipKnown, repeatable }: ListChoices): boolean =>
  skipKnown ?? !repeatable?.includes(queries.route.edge);

/** The caller's choice, or else the model's. A vertex is offered itself only if the caller asks to skip nothing. */
export function listPolicy(readout: PairReadout, skipKnown?: boolean): ListPolicy {
  return { skipKnown: skipKnown ?? skipsKnown(readout, readout.trainingState.learned), skipSelf: skipKnown ?? true };
}

/** What each vertex is joined to: under its relation only, if the model has relations. */
export async function knownNeighbours(
  readout: PairReadout,
  g: Graph,
  side: EdgeEndIndex,
  asked: readonly RankingQuestion[],
): Promise<Id[][]> {
  const ids = asked.map(({ id }) => id);
  const { dst, relations, offsets } = await edgesFrom(g, readout.queries.route.edge, ids, side, readout.relation);
  const { hasRelations } = readout.spec;
  return asked.map(({ relation }, row) =>
    dst
      .slice(offsets[row], offsets[row + 1])
      .filter((_, i) => !hasRelations || relations[offsets[row] + i] === relation),
  );
}

/** `known` is called only if those are to be left out. */
export async function rankingRequests(
  readout: PairReadout,
  asked: readonly RankingQuestion[],
  { skipKnown, skipSelf }: ListPolicy,
  known: () => Promise<Id[][]>,
): Promise<RankingRequest[]> {
  const { from, to } = readout.queries.route;
  const skipsSelf = from === to && !readout.pairFields.relation && skipSelf;
  const skipped = skipKnown ? await known() : asked.map(() => []);
  return asked.map(({ id, relation }, row) => ({
    id,
    relation,
    skip: skipsSelf ? [...skipped[row], id] : skipped[row],
  }));
}
