import fc from "fast-check";
import { expect, test } from "vitest";
import { expectDistribution, uniform } from "../../../../test/support/frequencies.ts";
import { range } from "../../../../test/support/graphs.ts";
import { permutation } from "../../src/random/permutation.ts";
import { Rng } from "../../src/random/rng.ts";

test("the first draws of neighbouring keys are uniform and independent", () => {
  const pairs = range(20_000).map((batch) => [new Rng(1, 0, batch, 1).below(5), new Rng(1, 0, batch, 2).below(5)]);
  expectDistribution(pairs, uniform(range(25).map((i) => [Math.floor(i / 5), i % 5])));
});

test("seeds that differ only above 32 bits give other streams", () => {
  expect(new Rng(2 ** 32 + 1).next()).not.toBe(new Rng(1).next());
});

test("a permutation takes every position once", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 3000 }), fc.nat(), (count, seed) => {
      expect(
        range(count)
          .map(permutation(count, new Rng(seed)))
          .sort((a, b) => a - b),
      ).toEqual(range(count));
    }),
  );
});

test("every order of four is equally likely", () => {
  const orders = range(256)
    .map((i) => [...i.toString(4).padStart(4, "0")])
    .filter((order) => new Set(order).size === 4);
  expectDistribution(
    range(24_000).map((seed) => range(4).map(permutation(4, new Rng(seed)))),
    uniform(orders),
  );
});
