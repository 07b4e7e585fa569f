// `HOPGRAPH_DATA=DIR npm run bench:locality [sets] [orders…]`: how many blocks a neighbourhood reads in each order.
// Sets have commas between them. `benchmark`, the generated graph of a million vertices, runs only when it is named.
import { join } from "node:path";
import { Rng } from "@hopgraph/engine/internal";
import { runToEnd } from "../packages/engine/src/async/time-slicer.ts";
import type { Column } from "../packages/engine/src/columns/column.ts";
import type { Csr } from "../packages/engine/src/columns/csr.ts";
import { idText } from "../packages/engine/src/columns/text-column.ts";
import { DerivedIndexes } from "../packages/engine/src/indexes/derived-indexes.ts";
import { csrIndex } from "../packages/engine/src/indexes/recipes.ts";
import type { Locality } from "../packages/engine/src/ingest/summary.ts";
import { blocksOf, localityOf } from "../packages/engine/src/reorder/locality.ts";
import { parseOrder } from "../packages/engine/src/reorder/ordering.ts";
import { reorderTables } from "../packages/engine/src/reorder/reorder-tables.ts";
import { LOCALITY_SETS, loadSet } from "./locality-sets.ts";

const LAYOUT = { blockBytes: 4096, vertexBytes: 4, entryBytes: 8 };
const ROOTS = 1000;
const ORDERS = ["given", "attribute:label", "degree", "cluster", "partition", "degree,partition", "auto"];

function within(rows: Csr, root: number, depth: number): Set<number> {
  const seen = new Set([root]);
  for (let hop = 0, frontier = [root]; hop < depth; hop++) {
    const next: number[] = [];
    for (const vertex of frontier)
      for (const target of rows.targets.subarray(rows.offsets[vertex], rows.offsets[vertex + 1]))
        if (seen.size < seen.add(target).size) next.push(target);
    frontier = next;
  }
  return seen;
}

/** The mean number of blocks that hold the vertices within `depth` hops of a root. */
function blocksRead(derived: DerivedIndexes, roots: readonly string[], depth: number): number {
  const rows = derived.get(csrIndex({ edge: "e", direction: "both", from: "v", to: "v" }));
  const [blockOf, { ids, extent }] = [runToEnd(blocksOf(rows, LAYOUT)), derived.nodes("v")];
  const counts = roots.map((id) => new Set([...within(rows, ids.locate(id, extent), depth)].map(blockOf)).size);
  return counts.reduce((sum, count) => sum + count) / counts.length;
}

const [named, ...chosen] = process.argv.slice(2);
console.log("| Graph | Order | Seconds | Edges in a block | Blocks, 1 hop | Blocks, k hops | Against random |");
console.log("| --- | --- | --: | --: | --: | --: | --: |");
for (const name of named?.split(",") ?? LOCALITY_SETS) {
  const given = await loadSet(name, (file) => {
    if (!process.env.HOPGRAPH_DATA) throw new Error("Set HOPGRAPH_DATA to the folder that docs/locality.md describes.");
    return join(process.env.HOPGRAPH_DATA, name, file);
  });
  const [{ schema }, rng] = [given.tables, new Rng(1)];
  const { columns, count } = given.nodes("v");
  const roots = Array.from({ length: ROOTS }, () => idText(columns.get("id") as Column, rng.below(count)));
  let baseline: number | undefined;
  for (const order of ["random", ...(chosen.length > 0 ? chosen : ORDERS)]) {
    if (order === "attribute:label" && !schema.nodes.v.label) continue;
    const start = performance.now();
    const derived = new DerivedIndexes(runToEnd(reorderTables(given, parseOrder(order, schema))), new Map());
    const seconds = (performance.now() - start) / 1000;
    const { edgesInBlock, blocksPerNeighbourhood } = runToEnd(localityOf(derived, LAYOUT)).get("e") as Locality;
    const blocks = blocksRead(derived, roots, name === "grid" ? 10 : 2);
    const cells = [
      baseline === undefined ? name : "",
      `\`${order}\``,
      seconds.toFixed(1),
      `${(100 * edgesInBlock).toFixed(1)}%`,
      blocksPerNeighbourhood.toFixed(2),
      blocks.toFixed(1),
      (blocks / (baseline ?? blocks)).toFixed(2),
    ];
    baseline ??= blocks;
    console.log(`| ${cells.join(" | ")} |`);
  }
}
