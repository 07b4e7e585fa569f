import type { Id } from "@hopgraph/engine";
import type { EdgeRoute } from "@hopgraph/gsl";
import type { TieGroup } from "../../../metrics/tied-ranking.ts";
import type { EdgeEndIndex } from "../../../models/link/link-model.ts";
import type { Assessment } from "../../heads/head.ts";
import { assessPairs, type LinkEvaluation } from "../../heads/link-head.ts";
import { type LinkExample, pairsOf } from "../link-examples.ts";
import type { PosedQuestion, Ranker } from "../link-ranking.ts";
import type { CandidateScores, LinkHeuristic } from "./heuristic.ts";
import type { SeenEdges, VertexRange } from "./seen-edges.ts";

// Heuristics number vertices, and examples and questions name them by id. Each is looked up once for all heuristics.

const ALL_SEEN = Number.POSITIVE_INFINITY;

/** Scores some examples with any heuristic. */
export async function pairAssessor(
  seen: SeenEdges,
  { from, to }: EdgeRoute,
  examples: readonly LinkExample[],
): Promise<(heuristic: LinkHeuristic) => Assessment<LinkEvaluation>> {
  const pairs = pairsOf(examples);
  const src = await seen.locate(from, pairs.src);
  const dst = await seen.locate(to, pairs.dst);
  // A heuristic may keep what it has found for the source before.
  const order = [...examples.keys()].sort((a, b) => src[a] - src[b]);
  return (heuristic) => {
    const edges: number[] = [];
    const others: number[] = [];
    for (const row of order) {
      const { entity, time = ALL_SEEN, target } = examples[row];
      const relation = seen.relations.get(seen.hasRelations ? entity.relation : "") ?? -1;
      (target ? edges : others).push(heuristic.pair(src[row], dst[row], relation, time));
    }
    return assessPairs(edges, others);
  };
}

/** A question's candidates by number. None is in two lists. */
interface NumberedQuestion extends Record<"skipped" | "answers" | "truths", number[]> {
  readonly vertex: number;
}

async function numbered(
  seen: SeenEdges,
  [own, other]: readonly string[],
  questions: readonly PosedQuestion[],
): Promise<NumberedQuestion[]> {
  const askers = questions.map(({ id }) => id);
  const vertices = await seen.locate(own, askers);
  const ids = [...new Set(questions.flatMap(({ skip, answers, truths = [] }) => [...skip, ...answers, ...truths]))];
  const found = await seen.locate(other, ids);
  const numbers = new Map(ids.map((id, at) => [id, found[at]]));
  return questions.map(({ skip, answers, truths = [] }, row) => {
    const taken = new Set([-1]);
    const take = (list: Iterable<Id>): number[] =>
      Array.from(list, (id) => numbers.get(id) as number).filter((vertex) => !taken.has(vertex) && taken.add(vertex));
    return { vertex: vertices[row], skipped: take(skip), answers: take(answers), truths: take(truths) };
  });
}

/** The groups that hold answers, as far as `depth`, with the candidates between two of them as one group. */
function groupsOf(scores: CandidateScores, question: NumberedQuestion, candidates: number, depth: number): TieGroup[] {
  const [skipped, answers, truths] = [question.skipped, question.answers, question.truths].map((vertices) =>
    vertices.map((vertex) => scores.of(vertex)),
  );
  const groups: TieGroup[] = [];
  let placed = 0;
  let previous = Number.POSITIVE_INFINITY;
  const add = (size: number, answer: number, known: number): void => {
    groups.push({ start: placed, size, answer, true: known, wrong: size - answer - known });
    placed += size;
  };
  for (const score of [...new Set(answers)].sort((a, b) => b - a)) {
    if (placed >= depth) break;
    const between = (all: number[], limit: number): number => all.filter((own) => own > score && own < limit).length;
    const tied = (all: number[]): number => all.filter((own) => own === score).length;
    const [above, alike] = scores.count(score, candidates);
    add(above - between(skipped, Number.POSITIVE_INFINITY) - placed, 0, between(truths, previous));
    add(alike - tied(skipped), tied(answers), tied(truths));
    previous = score;
  }
  return groups;
}

/** For the questions of one side: the scores of each one's candidates, which are valid until the next are asked for. */
export type ListScorer = (
  side: EdgeEndIndex,
  time?: number,
) => Promise<(questions: readonly PosedQuestion[], vertices: readonly number[]) => Promise<Iterable<CandidateScores>>>;

export function heuristicScorer(seen: SeenEdges, heuristic: LinkHeuristic): ListScorer {
  return async (side, time = ALL_SEEN) =>
    async (questions, vertices) =>
      (function* () {
        for (const [row, { relation }] of questions.entries())
          yield heuristic.candidates(vertices[row], side, seen.relations.get(relation) ?? -1, time);
      })();
}

/** They count the candidates ahead of each answer, and so never sort or list a large tie. */
export function countingRankers(seen: SeenEdges, { from, to }: EdgeRoute, scorers: readonly ListScorer[]): Ranker[] {
  const chunks = new WeakMap<readonly PosedQuestion[], NumberedQuestion[]>();
  return scorers.map((scorer) => async (side, time) => {
    const types = side === 0 ? [from, to] : [to, from];
    const { count } = seen.ranges.get(types[1]) as VertexRange;
    const score = await scorer(side, time);
    return async (questions, depth) => {
      const chunk = chunks.get(questions) ?? (await numbered(seen, types, questions));
      chunks.set(questions, chunk);
      const vertices = chunk.map(({ vertex }) => vertex);
      return Array.from(await score(questions, vertices), (scores, row) => groupsOf(scores, chunk[row], count, depth));
    };
  });
}
