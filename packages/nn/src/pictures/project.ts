import { setImmediate } from "node:timers/promises";
import type { Point2D, Rng } from "@hopgraph/engine/internal";
import { UMAP } from "umap-js";

const NEIGHBOURS = 15;
const EPOCHS = 200;

function distance(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return Math.sqrt(sum);
}

/** The `k` nearest of each row, itself first. At these sizes comparing all pairs is quicker than UMAP's own search. */
async function nearest(
  rows: readonly Float32Array[],
  k: number,
): Promise<[indices: number[][], distances: number[][]]> {
  const indices = rows.map((_, row) => [row]);
  const distances = rows.map(() => [0]);
  const offer = (row: number, other: number, away: number): void => {
    const known = distances[row];
    if (known.length === k && away >= known[k - 1]) return;
    let at = Math.min(known.length, k - 1);
    for (; known[at - 1] > away; at--) [known[at], indices[row][at]] = [known[at - 1], indices[row][at - 1]];
    [known[at], indices[row][at]] = [away, other];
  };
  for (let row = 0; row < rows.length; row++) {
    for (let other = 0; other < row; other++) {
      const away = distance(rows[row], rows[other]);
      offer(row, other, away);
      offer(other, row, away);
    }
    if (row % 64 === 0) await setImmediate();
  }
  return [indices, distances];
}

/** Turned so that they spread most from left to right, since a picture is wider than it is tall. */
function alignWithXAxis(places: readonly number[][]): Point2D[] {
  const mean = (of: (place: number[]) => number): number =>
    places.reduce((sum, place) => sum + of(place), 0) / places.length;
  const cx = mean(([x]) => x);
  const cy = mean(([, y]) => y);
  const angle =
    Math.atan2(
      2 * mean(([x, y]) => (x - cx) * (y - cy)),
      mean(([x, y]) => (x - cx) ** 2 - (y - cy) ** 2),
    ) / 2;
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  return places.map(([x, y]) => [x * cos + y * sin, y * cos - x * sin]);
}

/** A place in the plane for each row, by UMAP. Equal rows share one. It lets other work run as it goes. */
export async function project(rows: readonly Float32Array[], rng: Rng): Promise<Point2D[]> {
  const keys = rows.map((row) => Buffer.from(row.buffer, row.byteOffset, row.byteLength).toString("latin1"));
  const distinct = new Map(keys.map((key, i) => [key, rows[i]]));
  let places: number[][] = [
    [0, 0],
    [1, 0],
  ];
  if (distinct.size > 2) {
    const nNeighbors = Math.min(NEIGHBOURS, Math.max(2, Math.floor(distinct.size / 2)));
    const umap = new UMAP({ nNeighbors, nEpochs: EPOCHS, minDist: 0.3, random: () => rng.fraction() });
    umap.setPrecomputedKNN(...(await nearest([...distinct.values()], nNeighbors)));
    // Given the neighbours, it reads only how many rows there are.
    umap.initializeFit(Array.from(distinct, () => []));
    for (let epoch = 0; epoch < EPOCHS; epoch++) {
      umap.step();
      await setImmediate();
    }
    places = umap.getEmbedding();
  }
  const turned = alignWithXAxis(places);
  const placeOf = new Map([...distinct.keys()].map((key, i) => [key, turned[i]]));
  return keys.map((key) => placeOf.get(key) as Point2D);
}
