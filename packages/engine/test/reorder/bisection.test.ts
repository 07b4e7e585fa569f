import fc from "fast-check";
import { expect, test } from "vitest";
import { runToEnd } from "../../src/async/time-slicer.ts";
import { GraphBisection } from "../../src/reorder/bisection.ts";
import { coarsen } from "../../src/reorder/coarsen.ts";
import { toUndirected } from "../../src/reorder/undirected-graph.ts";
import { oneType, range } from "./graphs.ts";

const COUNT = 60;
const networks = fc
  .array(fc.tuple(fc.nat(COUNT - 1), fc.nat(COUNT - 1)), { maxLength: 200, size: "max" })
  .map((pairs) => runToEnd(toUndirected(oneType(COUNT, pairs).tables)));
const bits = fc.array(fc.nat(1), { minLength: COUNT, maxLength: COUNT }).map((list) => Uint8Array.from(list));

function cutOf({ offsets, targets, weights }, sides) {
  let cut = 0;
  for (const vertex of range(offsets.length - 1))
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++)
      if (sides[vertex] < sides[targets[at]]) cut += weights?.[at] ?? 1;
  return cut;
}

const loadOf = ({ sizes }, sides, side) => sizes.reduce((sum, size, i) => sum + (sides[i] === side ? size : 0), 0);

test("a coarse network's cuts and sizes are those of the fine one", () => {
  const property = fc.property(networks, bits, (network, sides) => {
    const { coarse, parents } = runToEnd(coarsen(network, 40));
    const fine = parents.map((parent) => sides[parent]);
    expect(coarse.sizes.length).toBeLessThan(COUNT);
    expect(cutOf(coarse, sides)).toBe(cutOf(network, fine));
    expect(loadOf(coarse, sides, 1)).toBe(loadOf(network, fine, 1));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("refinement balances the sides, knows its cut, and never worsens a balanced one", () => {
  const property = fc.property(networks, bits, (network, start) => {
    const isBalanced = (sides) =>
      [0, 1].every((i) => 2 * loadOf(network, sides, i) <= 3 * loadOf(network, sides, 1 - i));
    const { sides, cut } = runToEnd(GraphBisection.refine(network, start.slice()));
    expect(isBalanced(sides)).toBe(true);
    expect(cut).toBe(cutOf(network, sides));
    if (isBalanced(start)) expect(cut).toBeLessThanOrEqual(cutOf(network, start));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
