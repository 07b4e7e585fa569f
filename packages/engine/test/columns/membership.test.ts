import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { membershipTest } from "../../src/columns/membership.ts";

test("membership is exact, whether or not members share slots with strangers", () => {
  const cases = fc
    .integer({ min: 1, max: 3000 })
    .chain((extent) => fc.tuple(fc.constant(extent), fc.array(fc.nat(extent - 1), { maxLength: 12 })));
  fc.assert(
    fc.property(cases, ([extent, members]) => {
      const expected = [...new Set(members)].sort((a, b) => a - b);
      expect(range(extent).filter(membershipTest(Int32Array.from(members), extent))).toEqual(expected);
    }),
  );
});
