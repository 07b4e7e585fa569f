import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { argsort } from "../../src/columns/argsort.ts";

test("the radix sort equals a stable comparison sort", () => {
  const key = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.constantFrom(0, -0, 1, -1, 1.5));
  fc.assert(
    fc.property(fc.array(key, { maxLength: 60, size: "max" }), (keys) => {
      expect([...argsort(Float64Array.from(keys))]).toEqual(
        range(keys.length).sort((a, b) => Math.sign(keys[a] - keys[b])),
      );
    }),
  );
});
