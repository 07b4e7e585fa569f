import { expect, test } from "vitest";
import { runToEnd } from "../../src/async/time-slicer.ts";
import { Rng } from "../../src/random/rng.ts";
import { localityOf } from "../../src/reorder/locality.ts";
import { parseOrder } from "../../src/reorder/ordering.ts";
import { reorderTables } from "../../src/reorder/reorder-tables.ts";
import { bare, grid, idsOf, inOrder, oneType, range } from "./graphs.ts";

const [COMMUNITIES, SIZE] = [24, 50];
const COUNT = COMMUNITIES * SIZE;
const communityOf = (id) => Math.floor(id / SIZE);

/** Six edges from each vertex, of which one in twenty leads anywhere and the others stay in its community. */
function planted() {
  const rng = new Rng(1);
  const partner = (id) => (rng.below(20) === 0 ? rng.below(COUNT) : communityOf(id) * SIZE + rng.below(SIZE));
  return range(COUNT).flatMap((id) => range(6).map(() => [id, partner(id)]));
}

/** The share of vertices that follow one of their own community: at best 0.98, and 0.04 by chance. */
const cohesion = (ids) => ids.filter((id, i) => communityOf(id) === communityOf(ids[i - 1])).length / ids.length;

test.each(["cluster", "partition", "auto"])("%s recovers planted communities", (order) => {
  const before = oneType(COUNT, planted());
  expect(cohesion(idsOf(before))).toBeLessThan(0.1);
  expect(cohesion(idsOf(inOrder(before, order)))).toBeGreaterThan(0.9);
});

test.each(["cluster", "partition", "auto"])("%s recovers them on both sides of a bipartite graph", (order) => {
  const after = inOrder(bare({ v: COUNT, w: COUNT }, { e: ["v", "w", planted(), true] }), order);
  for (const type of ["v", "w"]) expect(cohesion(idsOf(after, type))).toBeGreaterThan(0.85);
});

const figures = (derived, blockBytes) =>
  runToEnd(localityOf(derived, { blockBytes, vertexBytes: 4, entryBytes: 8 })).get("e");

test("one partition of a grid suits every block size", () => {
  const after = inOrder(grid(64), "partition");
  for (const side of [4, 8, 16]) {
    // Square tiles are the best there is, and cut one edge in `side`.
    expect(1 - figures(after, 36 * side * side).edgesInBlock).toBeLessThan(1.5 / side);
  }
});

test("auto gathers the vertices that share a hub, which a partition leaves apart", () => {
  const rng = new Rng(2);
  const before = bare({ v: 3000, w: 12 }, { e: ["w", "v", range(6000).map((i) => [rng.below(12), i % 3000]), true] });
  const [partition, auto] = ["partition", "auto"].map((order) => figures(inOrder(before, order), 1024));
  expect(auto.blocksPerNeighbourhood).toBeLessThan(partition.blocksPerNeighbourhood);
});

test("auto keeps an order that it cannot better", () => {
  const path = range(3000).map((i) => [i, i + 1]);
  const once = inOrder(oneType(3001, path), "auto");
  expect(figures(inOrder(once, "auto"), 4096).edgesInBlock).toBeGreaterThanOrEqual(figures(once, 4096).edgesInBlock);
});

test.each(["cluster", "partition", "auto"])("%s pauses as it goes", (order) => {
  const derived = grid(50);
  expect([...reorderTables(derived, parseOrder(order, derived.tables.schema))].length).toBeGreaterThan(30);
});
