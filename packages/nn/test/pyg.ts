import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { graph } from "@hopgraph/engine";

/** What `scripts/pyg_fixtures.py` wrote. */
export const fixture = (name) => fileURLToPath(new URL(`fixtures/pyg/${name}`, import.meta.url));
export const CASES = JSON.parse(readFileSync(fixture("cases.json"), "utf8"));
/** What `scripts/pyg_deep_fixtures.py` wrote. */
export const DEEP = JSON.parse(readFileSync(fixture("deep.json"), "utf8"));

/** The fixtures' graph. Each edge's `row` is its position in PyG's `edge_index`. */
export function pygGraph({ withEdgeData = false, weights = undefined } = {}) {
  const { edges, buys, x, items, kinds } = CASES.graph;
  const vertices = (rows) => ({
    source: rows.map((row, id) => ({ id, x: row })),
    attrs: { x: { type: "vector", size: rows[0].length } },
  });
  const source = edges.map(([src, dst], row) => ({ src, dst, row, kind: kinds[row], w: weights?.[row] }));
  return graph()
    .node("v", vertices(x))
    .node("item", vertices(items))
    .edge("e", {
      source,
      from: "v",
      to: "v",
      weight: weights && "w",
      ...(withEdgeData && { label: "kind", attrs: { row: "int" } }),
    })
    .edge("buy", { source: buys, from: "v", to: "item" })
    .load();
}
