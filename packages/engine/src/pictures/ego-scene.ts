import { counted, shortened, withCommas } from "@hopgraph/gsl";
import type { EgoGraph } from "../batch/ego-graph.ts";
import type { Vertices } from "../batch/slot-view.ts";
import { type SampleScene, type SceneEdge, type SceneVertex, sceneVertexAt } from "./scene.ts";

/** The slots of each level of one tree, each with the position of its parent in the level above. */
type EgoTreeLevels = { slot: number; parent: number }[][];
type PrunedEgoTree = { tree: EgoTreeLevels; isWhole: boolean };

const DEFAULT_TREES = 6;

function slotsOf({ offsets, shape }: Vertices, row: number): [start: number, end: number] {
  return offsets ? [offsets[row], offsets[row + 1]] : [row * shape[1], (row + 1) * shape[1]];
}

/** The tree under a seed, with at most `maxChildren` children for each vertex and `maxSlots` slots in all. */
function treeOf({ ego, hops }: EgoGraph, seed: number, maxChildren: number, maxSlots: number): PrunedEgoTree {
  const tree: EgoTreeLevels = [[{ slot: seed, parent: -1 }]];
  let left = maxSlots - 1;
  let isWhole = true;
  hops.forEach(({ vertices }, hop) => {
    const above = (hops[hop - 1]?.vertices ?? ego).index;
    tree.push(
      tree[hop].flatMap(({ slot: row }, parent) => {
        if (above[row] < 0) return [];
        const [start, end] = slotsOf(vertices, row);
        const length = Math.min(end - start, maxChildren, left);
        left -= length;
        isWhole &&= length === end - start;
        return Array.from({ length }, (_, i) => ({ slot: start + i, parent }));
      }),
    );
  });
  return { tree, isWhole };
}

const sizeOf = (tree: EgoTreeLevels): number => tree.flat().length;

/** A tree that fits, thinned evenly so that every hop still shows. */
function prunedTree(graph: EgoGraph, seed: number, maxSlots: number): PrunedEgoTree {
  let maxChildren = 1;
  while (maxChildren < maxSlots && sizeOf(treeOf(graph, seed, maxChildren + 1, maxSlots + 1).tree) <= maxSlots)
    maxChildren++;
  return treeOf(graph, seed, maxChildren, maxSlots);
}

/** The trees of the first `seeds`; without that, of as many as are small enough to stand side by side. */
export function egoScene(graph: EgoGraph, limit: number, seeds?: number, nameBy?: string): SampleScene {
  const { ego, hops } = graph;
  const filled = [...ego.index.keys()].filter((slot) => ego.index[slot] >= 0);
  const fits = (count: number): boolean =>
    filled.slice(0, count).every((seed) => treeOf(graph, seed, limit, Math.min(24, limit / count)).isWhole);
  const wanted = seeds ?? [DEFAULT_TREES, 3, 2].find(fits) ?? 1;
  const chosen = filled.slice(0, Math.min(wanted, limit));
  const trees = chosen.map((seed) => prunedTree(graph, seed, Math.floor(limit / chosen.length)));

  const dots: SceneVertex[] = [];
  const lines: SceneEdge[] = [];
  for (const { tree } of trees) {
    let above = 0;
    tree.forEach((level, hop) => {
      const first = dots.length;
      for (const { slot, parent } of level) {
        if (hop > 0) lines.push({ from: dots.length, to: above + parent, relation: hops[hop - 1].edge });
        dots.push(sceneVertexAt(hops[hop - 1]?.vertices ?? ego, slot, hop, nameBy));
      }
      above = first;
    });
  }
  const path = hops.map(
    ({ edge, vertices: { offsets, shape } }) => `${shortened(edge, 24)} (${offsets ? "ragged" : shape[1]})`,
  );
  const sentences = [
    chosen.length === 0 ? "It has no seeds." : `${withCommas(chosen.length)} of ${counted(filled.length, "seed")}.`,
    path.length > 0 ? `A ring for each hop: ${path.join(", then ")}.` : "It has no hops.",
    trees.every(({ isWhole }) => isWhole)
      ? ""
      : `Only the first neighbours are drawn, to stay within ${counted(limit, "vertex")}.`,
  ];
  return { kind: "ego", caption: sentences.join(" ").trim(), dots, lines };
}
