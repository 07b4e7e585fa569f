import fc from "fast-check";
import { expect, test } from "vitest";
import { randomTimedGraph, range, timedGraph } from "../../../../test/support/graphs.ts";
import { intersection, intersectSorted } from "../../src/columns/intersect.ts";
import { graph } from "../../src/index.ts";
import { arcsOf, expectRows } from "./brute-force.ts";

test("decompression gives back the graph from either end, and the careful variant adds no edge", async () => {
  const property = fc.asyncProperty(
    randomTimedGraph,
    fc.integer({ min: 1, max: 6 }),
    fc.boolean(),
    async (shape, threshold, neverAdds) => {
      await using g = await timedGraph(shape.n, shape.edges, { directed: shape.directed });
      const { edges, compressedEdges } = await g.compress("e", { threshold, neverAdds });
      expect(edges).toBe(arcsOf(shape).length);
      if (neverAdds) expect(compressedEdges).toBeLessThanOrEqual(edges);
      const pairs = new Map(arcsOf(shape).map(({ from, to }) => [`${from} ${to}`, { a: from, b: to }]));
      await expectRows(g, g.match([["?a", "e", "?b"]]), [...pairs.values()]);
    },
  );
  await fc.assert(property, { numRuns: 60 });
});

test.each([true, false])("ten followers of the same three hubs share a compressor (directed: %s)", async (directed) => {
  const source = [...range(10).flatMap((fan) => range(3).map((hub) => [fan, hub])), [0, 9], [10, 0]];
  await using g = await graph().edge("e", { source, from: "fan", to: "star", directed }).load();
  expect(await g.compress("e", { threshold: 5 })).toEqual({ hubs: 3, compressors: 1, edges: 32, compressedEdges: 15 });
  const fans = (...stars) => g.match(stars.map((star) => ["?s", "e", star]));
  await expectRows(
    g,
    fans(0, 2),
    range(10).map((s) => ({ s })),
  );
  await expectRows(
    g,
    fans(0),
    range(11).map((s) => ({ s })),
  );
  await expectRows(g, fans(1, 9), [{ s: 0 }]);
  await expectRows(g, fans(1, 77), []);
});

test("intersecting sorted lists equals filtering them", () => {
  const list = fc.array(fc.nat(60), { maxLength: 80, size: "max" }).map((values) => Int32Array.from(values));
  fc.assert(
    fc.property(list, list, (a, b) => {
      const common = [...new Set(a)].filter((value) => b.includes(value));
      expect([...intersectSorted(Int32Array.from(new Set(a)), b.toSorted())]).toEqual(common);
      expect([...intersection([a.toSorted(), b.toSorted()])]).toEqual(common.sort((x, y) => x - y));
    }),
  );
});
