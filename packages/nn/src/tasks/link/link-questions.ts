import type { EdgePart, Graph, Id } from "@hopgraph/engine";
import { splitNames } from "@hopgraph/engine/internal";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import { SPLITS } from "../examples.ts";
import { edgeList, labelEdges, type PairColumns } from "./link-pairs.ts";
import { knownNeighbours, type RankingQuestion } from "./link-requests.ts";
import type { PairReadout } from "./pair-readout.ts";

const CHUNK = 1024;

/** One list to rank: a vertex, with a relation if the model has any, and its held-out edges. */
export interface HeldOutQuestion extends RankingQuestion {
  readonly answers: Set<Id>;
  /** Under the data's own splits, its edges of earlier parts. The part's view hides those that repeat a held-out edge. */
  readonly earlier: Id[];
}

/** The questions that a part's label edges pose from one side, in chunks; how many edges answer them, and when the first came. */
export async function questionsOf(
  readout: PairReadout,
  whole: Graph,
  part: EdgePart,
  side: EdgeEndIndex,
): Promise<{ chunks: HeldOutQuestion[][]; edges: number; start?: number }> {
  const table = whole.schema.edges[part.edge];
  const hasRelations = readout.pairFields.relation !== undefined;
  const questions = new Map<string, HeldOutQuestion>();
  const eachEnd = (edges: PairColumns, visit: (key: string, asked: RankingQuestion, other: Id) => void): void => {
    // An undirected edge is an answer for both its ends.
    for (const end of !table.directed && table.from === table.to ? [0, 1] : [side]) {
      for (const [row, id] of (end === 0 ? edges.src : edges.dst).entries()) {
        const relation = hasRelations ? edges.relations[row] : "";
        visit(JSON.stringify([String(id), relation]), { id, relation }, (end === 0 ? edges.dst : edges.src)[row]);
      }
    }
  };
  const edges = await labelEdges(whole, part, readout.relation);
  let count = 0;
  eachEnd(edges, (key, asked, other) => {
    count++;
    if (!questions.has(key)) questions.set(key, { ...asked, answers: new Set(), earlier: [] });
    questions.get(key)?.answers.add(other);
  });
  for (const stage of part.by === "column" ? SPLITS.slice(0, SPLITS.indexOf(part.name)) : []) {
    const split = splitNames(part.edge, table)[stage];
    if (split === undefined) continue;
    const earlier = await edgeList(whole, part.edge, readout.relation, split);
    eachEnd(earlier, (key, _asked, other) => questions.get(key)?.earlier.push(other));
  }
  // By size, since a search returns as many results for every request in a chunk.
  const sorted = [...questions.values()].sort((a, b) => a.answers.size - b.answers.size);
  const length = Math.ceil(sorted.length / CHUNK);
  const chunks = Array.from({ length }, (_, i) => sorted.slice(i * CHUNK, (i + 1) * CHUNK));
  return { chunks, edges: count, start: edges.times[0] };
}

/** What each vertex was joined to before a part. */
export async function knownBefore(
  readout: PairReadout,
  part: EdgePart,
  side: EdgeEndIndex,
  questions: readonly HeldOutQuestion[],
): Promise<Id[][]> {
  const known = await knownNeighbours(readout, part.graph, side, questions);
  return known.map((ids, row) => ids.concat(questions[row].earlier));
}

/** The share of a held-out part's pairs that were joined before it, or of the training edges that repeat another. */
export async function repeatShare(readout: PairReadout, part: EdgePart): Promise<number> {
  const { chunks, edges } = await questionsOf(readout, readout.whole.pin(), part, 0);
  const pairs = chunks.flat().reduce((sum, { answers }) => sum + answers.size, 0);
  // A random split keeps each pair's edges together, so nothing that it holds out is a repeat.
  if (part.name === "train") return part.by === "random" ? 0 : 1 - pairs / edges || 0;
  let repeats = 0;
  for (const chunk of chunks) {
    for (const [row, known] of (await knownBefore(readout, part, 0, chunk)).entries())
      repeats += new Set(known.filter((id) => chunk[row].answers.has(id))).size;
  }
  return repeats / pairs || 0;
}
