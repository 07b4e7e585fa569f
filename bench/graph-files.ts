import { closeSync, existsSync, mkdirSync, openSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { Rng } from "@hopgraph/engine/internal";
import { BENCH_HOME } from "./home.ts";

const [FEATURES, CLASSES] = [100, 47];

/** A simple undirected graph on the vertices 0 … vertices - 1. `ends` is `[2, edges]`. */
export interface Shape {
  readonly vertices: number;
  readonly ends: Int32Array;
}

function writeCsv(path: string, header: string, rows: number, line: (row: number) => string): void {
  const file = openSync(path, "w");
  writeSync(file, `${header}\n`);
  for (let first = 0; first < rows; first += 10_000) {
    writeSync(file, Array.from({ length: Math.min(10_000, rows - first) }, (_, i) => `${line(first + i)}\n`).join(""));
  }
  closeSync(file);
}

/** Random features. A vertex's class is the greatest of its first few, so there is something to learn. */
function writeVertices(folder: string, vertices: number, names: readonly string[]): void {
  const rng = new Rng(1, 3);
  const texts = Array.from({ length: 2001 }, (_, step) => String((step - 1000) / 1000));
  const [features, labels] = [new Float32Array(vertices * FEATURES), new Int32Array(vertices)];
  writeCsv(join(folder, "nodes.csv"), `id,label,${names}`, vertices, (row) => {
    const steps = names.map(() => rng.below(texts.length));
    for (const [j, step] of steps.entries()) features[row * FEATURES + j] = (step - 1000) / 1000;
    labels[row] = steps.indexOf(Math.max(...steps.slice(0, CLASSES)));
    return `${row},${labels[row]},${steps.map((step) => texts[step])}`;
  });
  writeFileSync(join(folder, "features.f32"), features);
  writeFileSync(join(folder, "labels.i32"), labels);
}

function writeEdges(folder: string, ends: Int32Array): void {
  const [edges, rng] = [ends.length / 2, new Rng(1, 5)];
  const weights = new Float32Array(edges).map(() => 1 + rng.below(100));
  const times = new Int32Array(edges).map(() => rng.below(1_000_000));
  const pair = (row: number): string => `${ends[row]},${ends[(row + edges) % ends.length]}`;
  writeCsv(join(folder, "edges.csv"), "src,dst", edges, pair);
  writeCsv(join(folder, "both-ways.csv"), "src,dst", 2 * edges, pair);
  writeCsv(join(folder, "rich.csv"), "src,dst,w,t", edges, (row) => `${pair(row)},${weights[row]},${times[row]}`);
  for (const [name, values] of Object.entries({ "edges.i32": ends, "weights.f32": weights, "times.i32": times }))
    writeFileSync(join(folder, name), values);
}

/**
 * The folder of a graph with generated features, labels, weights and times, which is written unless it is there already:
 * as CSV with a manifest for each use, and as raw arrays for the peers.
 */
export function graphFiles(name: string, shape: () => Shape): string {
  const folder = join(BENCH_HOME, name);
  if (existsSync(join(folder, "arrays.json"))) return folder;
  console.error(`Writing the graph in ${folder}`);
  mkdirSync(folder, { recursive: true });
  const { vertices, ends } = shape();
  const columns = Array.from({ length: FEATURES }, (_, j) => `x${j}`);
  writeEdges(folder, ends);
  writeVertices(folder, vertices, columns);

  const nodes = { v: { source: "nodes.csv", attrs: { x: { type: "vector", columns } } } };
  const edges = (source: string, more: object): object => ({ e: { source, from: "v", to: "v", ...more } });
  const bare = { v: { source: "nodes.csv" } };
  const undirected = edges("edges.csv", { directed: false });
  const files = {
    graph: { nodes, edges: undirected },
    labelled: { nodes: { v: { ...nodes.v, label: "label" } }, edges: undirected },
    weighted: { nodes: bare, edges: edges("rich.csv", { directed: false, weight: "w" }) },
    timed: { nodes: bare, edges: edges("rich.csv", { directed: false, time: "t" }) },
    "load-edges": { edges: edges("both-ways.csv", {}) },
    "load-all": { nodes, edges: edges("both-ways.csv", {}) },
    arrays: { vertices, edges: ends.length / 2, features: FEATURES, classes: CLASSES },
  };
  for (const [file, content] of Object.entries(files))
    writeFileSync(join(folder, `${file}.json`), JSON.stringify(content));
  return folder;
}
