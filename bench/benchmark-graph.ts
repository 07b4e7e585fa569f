import { closeSync, existsSync, mkdirSync, openSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { permutation, Rng } from "@hopgraph/engine/internal";
import { BENCH_HOME } from "./home.ts";

export const FEATURES = 100;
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

export function writeCsv(path: string, header: string, rows: number, line: (row: number) => string): void {
  const file = openSync(path, "w");
  writeSync(file, `${header}\n`);
  for (let first = 0; first < rows; first += 10_000) {
    writeSync(file, Array.from({ length: Math.min(10_000, rows - first) }, (_, i) => `${line(first + i)}\n`).join(""));
  }
  closeSync(file);
}

/**
 * Makes the benchmark graph unless it is there already, and returns its folder: a million vertices times `scale`, with
 * 12.5 undirected edges and 100 features each. It is written as CSV with a manifest, and as raw arrays for the peers.
 */
export function benchmarkGraph(scale: number): string {
  const vertices = Math.round(1_000_000 * scale);
  const edges = Math.round(12.5 * vertices);
  const folder = join(BENCH_HOME, `graph-${vertices}`);
  if (existsSync(join(folder, "graph.json"))) return folder;
  console.error(`Generating the benchmark graph in ${folder}`);
  mkdirSync(folder, { recursive: true });

  const ends = drawEdges(vertices, edges);
  writeFileSync(join(folder, "edges.i32"), ends);
  writeCsv(join(folder, "edges.csv"), "src,dst", edges, (row) => `${ends[row]},${ends[edges + row]}`);

  const rng = new Rng(SEED, 3);
  const texts = Array.from({ length: 2001 }, (_, step) => String((step - 1000) / 1000));
  const features = new Float32Array(vertices * FEATURES);
  writeCsv(join(folder, "nodes.csv"), "id,x", vertices, (row) => {
    const cells = Array.from({ length: FEATURES }, () => texts[rng.below(texts.length)]);
    features.set(cells.map(Number), row * FEATURES);
    return `${row},${cells.join(" ")}`;
  });
  writeFileSync(join(folder, "features.f32"), features);

  const manifest = {
    nodes: { v: { source: "nodes.csv", attrs: { x: { type: "vector", size: FEATURES } } } },
    edges: { e: { source: "edges.csv", from: "v", to: "v", directed: false } },
  };
  writeFileSync(join(folder, "graph.json"), JSON.stringify(manifest));
  return folder;
}
