import fc from "fast-check";
import { expect, test } from "vitest";
import { runToEnd } from "../../src/async/time-slicer.ts";
import { csrIndex } from "../../src/indexes/recipes.ts";
import { localityOf } from "../../src/reorder/locality.ts";
import { edgeListOf } from "../../src/tables/tables.ts";
import { bare, grid, inOrder, range } from "./graphs.ts";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / (values.length || 1);

/** Writes the lists out one after another, and counts. */
function counted(derived, { blockBytes, vertexBytes, entryBytes }) {
  const { from, to, directed } = derived.edges("e");
  const { src, dst } = edgeListOf(derived.edges("e"));
  const [out, back] = [from, to].map((type) => range(derived.nodes(type).count).map(() => []));
  for (const [edge, a] of src.entries()) {
    out[a].push(dst[edge]);
    if (from !== to) back[dst[edge]].push(a);
    else if (!directed && a !== dst[edge]) out[dst[edge]].push(a);
  }
  const blocksOf = (lists) => {
    let end = 0;
    return lists.map((list) => {
      const start = end;
      end += vertexBytes + entryBytes * list.length;
      return Math.floor(start / blockBytes);
    });
  };
  const [near, far] = [blocksOf(out), blocksOf(from === to ? out : back)];
  const joined = Array.from(src, (a, edge) => [near[a], far[dst[edge]]]);
  const mostToOneBlock = (block) =>
    Math.max(...[...new Set(far)].map((other) => joined.filter(([a, b]) => a === block && b === other).length));
  const inside =
    from === to
      ? joined.filter(([a, b]) => a === b).length
      : [...new Set(near)].reduce((sum, block) => sum + mostToOneBlock(block), 0);
  const neighbourhoods = out.map(
    (list, a) => new Set([`${from}${near[a]}`, ...list.map((b) => `${to}${far[b]}`)]).size,
  );
  return { blockBytes, edgesInBlock: inside / (src.length || 1), blocksPerNeighbourhood: mean(neighbourhoods) };
}

test("a small graph's figures are those of a plain count", () => {
  const layouts = fc.record({
    blockBytes: fc.constantFrom(16, 100, 256),
    vertexBytes: fc.constantFrom(0, 4, 24),
    entryBytes: fc.constantFrom(4, 8),
  });
  const pairs = fc.array(fc.tuple(fc.nat(29), fc.nat(19)), { maxLength: 100, size: "max" });
  const property = fc.property(
    pairs,
    fc.constantFrom("v", "w"),
    fc.boolean(),
    layouts,
    (list, to, directed, layout) => {
      const derived = bare({ v: 30, w: 20 }, { e: ["v", to, list, directed] });
      expect(runToEnd(localityOf(derived, layout)).get("e")).toEqual(counted(derived, layout));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 200 });
});

const LAYOUT = { blockBytes: 512, vertexBytes: 4, entryBytes: 8 };

test("a large graph's figures are close to the count, and the same each time", () => {
  const derived = inOrder(grid(150), "cluster");
  const [found, truth] = [runToEnd(localityOf(derived, LAYOUT)).get("e"), counted(derived, LAYOUT)];
  expect(Math.abs(found.edgesInBlock - truth.edgesInBlock)).toBeLessThan(0.015);
  expect(found.blocksPerNeighbourhood / truth.blocksPerNeighbourhood).toBeCloseTo(1, 1);
  expect(runToEnd(localityOf(derived, LAYOUT)).get("e")).toEqual(found);
});

test("an empty graph has figures that JSON can hold", () => {
  const found = runToEnd(localityOf(bare({ v: 0, w: 0 }, { e: ["v", "w", []] }), LAYOUT));
  expect([...found]).toEqual([["e", { blockBytes: 512, edgesInBlock: 0, blocksPerNeighbourhood: 0 }]]);
});

test("rows that an update has moved are counted where a save would put them", () => {
  const pairs = range(300).map((i) => [i % 40, (7 * i) % 37]);
  const [before, after] = [200, 300].map((count) => bare({ v: 40 }, { e: ["v", "v", pairs.slice(0, count)] }));
  const rows = csrIndex({ edge: "e", direction: "both", from: "v", to: "v" });
  before.get(rows);
  const updated = runToEnd(before.next(after.tables));
  expect(updated.get(rows).moved).toBeDefined();
  expect(runToEnd(localityOf(updated, LAYOUT)).get("e")).toEqual(counted(after, LAYOUT));
});

test("an estimate does not depend on whether its sample has met the hubs", () => {
  const count = 40_000;
  const derived = bare({ v: count }, { e: ["v", "v", range(count).map((i) => [i % 25, i]), true] });
  const [found, truth] = [runToEnd(localityOf(derived, LAYOUT)).get("e"), counted(derived, LAYOUT)];
  expect(Math.abs(found.blocksPerNeighbourhood / truth.blocksPerNeighbourhood - 1)).toBeLessThan(0.02);
});
