import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { eachFirstAtLeast } from "../../src/columns/binary-search.ts";
import { buildCsr } from "../../src/columns/csr.ts";
import { Rng } from "../../src/random/rng.ts";

test.each([
  [0, 0],
  [3, 120_000],
  [1000, 120_000],
  [200_000, 5000],
])("the rows of %i vertices and %i edges are those that pushing to lists gives", (vertices, count) => {
  const rng = new Rng(vertices);
  const [src, dst] = [0, 1].map(() => new Int32Array(count).map(() => vertices * rng.fraction() ** 3));
  const visible = new Uint8Array(count).map(() => Number(rng.below(9) > 0));
  const order = Int32Array.from(range(count).reverse());
  const lists = range(vertices).map(() => []);
  for (const edge of order.filter((edge) => visible[edge])) {
    lists[src[edge]].push([dst[edge], edge]);
    if (src[edge] !== dst[edge]) lists[dst[edge]].push([src[edge], edge]);
  }
  const { offsets, targets, edges } = buildCsr(
    { src, dst, visible },
    { direction: "both", vertices, oneType: true, order },
  );
  expect(lists.every((list, vertex) => offsets[vertex + 1] - offsets[vertex] === list.length)).toBe(true);
  expect(Array.from(targets, (target, at) => [target, edges[at]]).join()).toBe(lists.flat().join());
});

test("searches in step find what a scan finds", () => {
  const search = fc.tuple(fc.array(fc.nat(40), { maxLength: 40 }), fc.integer({ min: -1, max: 41 }));
  fc.assert(
    fc.property(fc.array(search, { maxLength: 150, size: "max" }), (searches) => {
      const runs = searches.map(([run]) => run.toSorted((a, b) => a - b));
      const bounds = Int32Array.from(range(runs.length + 1), (i) => runs.slice(0, i).flat().length);
      const [from, to] = [bounds.slice(0, -1), bounds.slice(1)];
      const values = Int32Array.from(searches, ([, value]) => value);
      expect([...eachFirstAtLeast(Int32Array.from(runs.flat()), [from, to], values, to)]).toEqual(
        runs.map((run, i) => bounds[i] + run.filter((x) => x < values[i]).length),
      );
    }),
  );
});
