import { join } from "node:path";
import { type Batch, type Dataset, openGraph } from "hopgraph";
import type { Measurement, Workload } from "./measurement.ts";

function sizeOf(batch: Batch): { vertices: number; edges: number } {
  const results = batch.aliases.map((alias) => batch.get(alias));
  const [first] = results;
  if (first.kind === "subgraph") return { vertices: first.numNodes, edges: first.numEdges };
  const vertices = results.reduce((sum, result) => sum + (result.kind === "vertices" ? result.length : 0), 0);
  return { vertices, edges: vertices - first.length };
}

async function time(dataset: Dataset, load: Workload): Promise<Pick<Measurement, "rounds" | "vertices" | "edges">> {
  const timed = load.rounds * load.batchesPerRound;
  const marks: number[] = [];
  let [done, vertices, edges] = [-load.warmUp, 0, 0];
  while (done < timed) {
    for await (using batch of dataset) {
      if (++done > 0) {
        const size = sizeOf(batch);
        vertices += size.vertices;
        edges += size.edges;
      }
      if (done >= 0 && done % load.batchesPerRound === 0) marks.push(performance.now());
      if (done === timed) break;
    }
  }
  const rounds = marks.slice(1).map((mark, round) => (mark - marks[round]) / load.batchesPerRound);
  return { rounds, vertices: vertices / timed, edges: edges / timed };
}

export async function measureHopgraph(load: Workload): Promise<Measurement[]> {
  const started = performance.now();
  await using g = await openGraph(join(load.folder, "graph.json"));
  console.error(`Hopgraph read the CSV files in ${((performance.now() - started) / 1000).toFixed(1)} s`);

  const seeds = `g.V("v").batch(${load.batchSize}).shuffle()`;
  const subgraph = (select: string): string => `${seeds}.subgraph("e", [${load.fanouts}])${select}.alias("s")`;
  const ego = (select: string): string =>
    `${seeds}${select}.alias("h0")${load.fanouts.map((k, hop) => `.outV("e").sample(${k})${select}.alias("h${hop + 1}")`).join("")}`;
  const queries: Record<Measurement["work"], string> = {
    "SubGraph with features": subgraph(""),
    "SubGraph, ids only": subgraph(".select()"),
    "EgoGraph with features": ego(""),
    "EgoGraph, ids only": ego(".select()"),
  };
  const measured: Measurement[] = [];
  for (const [work, text] of Object.entries(queries) as [Measurement["work"], string][]) {
    for (const workers of load.workerCounts) {
      measured.push({
        system: "Hopgraph",
        work,
        workers,
        ...(await time(g.dataset(g.parse(text), { workers }), load)),
      });
    }
  }
  return measured;
}
