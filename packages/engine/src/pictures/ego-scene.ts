import { counted, shortened, withCommas } from "@hopgraph/gsl";
import type { EgoGraph } from "../batch/ego-graph.ts";
import type { Vertices } from "../batch/slot-view.ts";
import { type Dot, dotAt, type Line, type Scene } from "./scene.ts";

/** The slots of each level of one tree, each with the position of its parent in the level above. */
type Tree = { slot: number; parent: number }[][];

const USUAL_TREES = 6;

function slotsOf({ offsets, shape }: Vertices, row: number): [start: number, end: number] {
  return offsets ? [offsets[row], offsets[row + 1]] : [row * shape[1], (row + 1) * shape[1]];
}

/** The tree under a seed with at most `widest` children for each vertex, stopping at `room` slots. */
function treeOf({ ego, hops }: EgoGraph, seed: number, widest: number, room: number): { tree: Tree; isWhole: boolean } {
  const tree: Tree = [[{ slot: seed, parent: -1 }]];
  let left = room - 1;
  let isWhole = true;
  hops.forEach(({ vertices }, hop) => {
    const above = (hops[hop - 1]?.vertices ?? ego).index;
    tree.push(
      tree[hop].flatMap(({ slot: row }, parent) => {
        if (above[row] < 0) return [];
        const [start, end] = slotsOf(vertices, row);
        const length = Math.min(end - start, widest, left);
        left -= length;
        isWhole &&= length === end - start;
        return Array.from({ length }, (_, i) => ({ slot: start + i, parent }));
      }),
    );
  });
  return { tree, isWhole };
}

const sizeOf = (tree: Tree): number => tree.flat().length;

/** A tree that fits, thinned evenly so that every hop still shows. */
function thinned(graph: EgoGraph, seed: number, room: number): ReturnType<typeof treeOf> {
  let widest = 1;
  while (widest < room && sizeOf(treeOf(graph, seed, widest + 1, room + 1).tree) <= room) widest++;
  return treeOf(graph, seed, widest, room);
}

/** The trees of the first `seeds`; without that, of as many as are small enough to stand side by side. */
export function egoScene(graph: EgoGraph, limit: number, seeds?: number, nameBy?: string): Scene {
  const { ego, hops } = graph;
  const filled = [...ego.index.keys()].filter((slot) => ego.index[slot] >= 0);
  const fits = (count: number): boolean =>
    filled.slice(0, count).every((seed) => treeOf(graph, seed, limit, Math.min(24, limit / count)).isWhole);
  const wanted = seeds ?? [USUAL_TREES, 3, 2].find(fits) ?? 1;
  const chosen = filled.slice(0, Math.min(wanted, limit));
  const trees = chosen.map((seed) => thinned(graph, seed, Math.floor(limit / chosen.length)));

  const dots: Dot[] = [];
  const lines: Line[] = [];
  for (const { tree } of trees) {
    let above = 0;
    tree.forEach((level, hop) => {
      const first = dots.length;
      for (const { slot, parent } of level) {
        if (hop > 0) lines.push({ from: dots.length, to: above + parent, relation: hops[hop - 1].edge });
        dots.push(dotAt(hops[hop - 1]?.vertices ?? ego, slot, hop, nameBy));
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
