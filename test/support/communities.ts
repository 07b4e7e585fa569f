import { join } from "node:path";
import { Rng } from "@hopgraph/engine/internal";
import { csv, folder } from "./files.ts";
import { range } from "./graphs.ts";

/**
 * The manifest of a graph with three communities, in which a vertex's own attributes name its community only 60% of
 * the time, so a high accuracy has to come from its neighbours. Every tenth vertex has no label.
 */
export function communities(n, node = {}) {
  const rng = new Rng(11);
  const rows = range(n).map((v) => {
    const hint = rng.below(5) < 2 ? v % 3 : rng.below(3);
    const split = ["train", "train", "valid", "test", "test"][v % 5];
    return [
      `v${v}`,
      v % 10 === 1 ? "" : ["red", "green", "blue"][v % 3],
      split,
      hint,
      `w${hint} any`,
      v % 7 ? 5000 + 1000 * hint : "",
    ];
  });
  const edges = range(5 * n).map((i) => [`v${i % n}`, `v${(((i % n) % 3) + 3 * rng.below(Math.floor(n / 3))) % n}`]);
  const manifest = {
    nodes: {
      v: { source: "v.csv", label: "colour", split: "split", attrs: { hint: { type: "multihot", size: 3 } }, ...node },
    },
    edges: { e: { source: "e.csv", from: "v", to: "v", directed: false } },
  };
  return join(
    folder({ "v.csv": csv("id,colour,split,hint,words,income", rows), "e.csv": csv("a,b", edges), "g.json": manifest }),
    "g.json",
  );
}
