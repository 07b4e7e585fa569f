import { join } from "node:path";
import { permutation, Rng } from "@hopgraph/engine/internal";
import { tableFromArrays } from "apache-arrow";
import { DerivedIndexes } from "../packages/engine/src/indexes/derived-indexes.ts";
import { checkManifest } from "../packages/engine/src/ingest/check-manifest.ts";
import { loadGraph } from "../packages/engine/src/ingest/load-graph.ts";
import { benchmarkGraph } from "./benchmark-graph.ts";

export const LOCALITY_SETS = ["grid", "pubmed", "musae-github", "soc-slashdot0902", "blogcatalog", "wn18rr"];

const SIDE = 1000;

/** The options of the vertex type and of the edge type. `at` gives the path of one of the set's files. */
type Tables = (at: (file: string) => string) => [object, object];

/** The ids are shuffled and the vertices are listed by id, so nothing of the grid shows in their order. */
const grid: Tables = () => {
  const idOf = permutation(SIDE * SIDE, new Rng(1));
  const [src, dst] = [0, 1].map(() => new Int32Array(2 * SIDE * (SIDE - 1)));
  for (let line = 0, edge = 0; line < SIDE; line++) {
    for (let step = 0; step < SIDE - 1; step++, edge += 2) {
      src.set([idOf(line * SIDE + step), idOf(step * SIDE + line)], edge);
      dst.set([idOf(line * SIDE + step + 1), idOf((step + 1) * SIDE + line)], edge);
    }
  }
  const id = Int32Array.from({ length: SIDE * SIDE }, (_, i) => i);
  return [{ source: tableFromArrays({ id }) }, { source: tableFromArrays({ src, dst }) }];
};

const SETS: Record<string, Tables> = {
  grid,
  pubmed: (at) => [{ source: at("nodes.csv.gz"), label: "label" }, { source: at("edges.csv") }],
  "musae-github": (at) => [{}, { source: at("edges.csv.gz") }],
  "soc-slashdot0902": (at) => [{}, { source: at("soc-Slashdot0902.txt.gz") }],
  blogcatalog: (at) => [{ source: at("labels.csv"), label: "labels" }, { source: at("edges.csv.gz") }],
  wn18rr: (at) => [{}, { source: ["train.csv.gz", "valid.csv", "test.csv"].map(at), src: "head", dst: "tail" }],
  benchmark: () => [{}, { source: join(benchmarkGraph(1), "edges.csv") }],
};

/** A set as an undirected graph with the types `v` and `e`. */
export async function loadSet(name: string, at: (file: string) => string): Promise<DerivedIndexes> {
  if (!Object.hasOwn(SETS, name))
    throw new Error(`There is no set ${name}. Choose from ${Object.keys(SETS).join(", ")}.`);
  const [v, e] = SETS[name](at);
  const manifest = { nodes: { v }, edges: { e: { ...e, from: "v", to: "v", directed: false } } };
  const { tables } = await loadGraph(checkManifest(manifest, name), process.cwd(), {});
  return new DerivedIndexes(tables, new Map());
}
