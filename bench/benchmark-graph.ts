import { permutation, Rng } from "@hopgraph/engine/internal";
import { graphFiles } from "./graph-files.ts";

const SEED = 1;

/** Draws the rank `r` of a vertex with probability proportional to (r + 50)^-0.6. */
function rankDrawer(vertices: number, rng: Rng): () => number {
  const [low, high] = [49.5 ** 0.4, (vertices + 49.5) ** 0.4];
  return () => Math.floor((low + rng.fraction() * (high - low)) ** 2.5 - 49.5);
}

/** Draws ids as the ends of the graph's own edges were drawn, so hubs come most often. */
export function endDrawer(vertices: number, stream: number): () => number {
  const [drawRank, idOf] = [rankDrawer(vertices, new Rng(SEED, 4, stream)), permutation(vertices, new Rng(SEED, 1))];
  return () => idOf(drawRank());
}

/** Distinct pairs without self loops. */
function drawEdges(vertices: number, count: number): Int32Array {
  const drawRank = rankDrawer(vertices, new Rng(SEED, 0));
  const pairs = new Float64Array(count);
  for (let distinct = 0; distinct < count; ) {
    while (distinct < count) {
      const [a, b] = [drawRank(), drawRank()];
      if (a !== b) pairs[distinct++] = Math.min(a, b) * vertices + Math.max(a, b);
    }
    pairs.sort();
    distinct = 0;
    for (let i = 0; i < count; i++) if (i === 0 || pairs[i] !== pairs[distinct - 1]) pairs[distinct++] = pairs[i];
  }
  // Ids and rows are both shuffled, so that no system gains from locality in the file.
  const idOf = permutation(vertices, new Rng(SEED, 1));
  const ids = Int32Array.from({ length: vertices }, (_, rank) => idOf(rank));
  const rowOf = permutation(count, new Rng(SEED, 2));
  const ends = new Int32Array(2 * count);
  for (let row = 0; row < count; row++) {
    const pair = pairs[rowOf(row)];
    ends[row] = ids[Math.floor(pair / vertices)];
    ends[count + row] = ids[pair % vertices];
  }
  return ends;
}

/** The folder of the benchmark graph: a million vertices times `scale`, with 12.5 undirected edges each. */
export function benchmarkGraph(scale: number): string {
  const vertices = Math.round(1_000_000 * scale);
  return graphFiles(`graph-${vertices}`, () => ({ vertices, ends: drawEdges(vertices, Math.round(12.5 * vertices)) }));
}
