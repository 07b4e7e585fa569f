import fc from "fast-check";
import { expect, test } from "vitest";
import { floatText } from "../../src/columns/float-text.ts";

const digitsOf = (text) => text.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "").length;

test.each(["0", "-0", "0.1", "-2.5", "100", "0.33333334", "1e-45", "1.2621775e-29", "3.4028235e+38"])(
  "prints %s",
  (text) => {
    expect(floatText(Math.fround(Number(text)))).toBe(text);
  },
);

test("reads back the same, and no fewer digits would", () => {
  fc.assert(
    fc.property(fc.float({ noNaN: true, noDefaultInfinity: true }), (value) => {
      const text = floatText(value);
      expect(Math.fround(Number(text))).toBe(value);
      for (let digits = 1; digits < digitsOf(text); digits++)
        expect(Math.fround(Number(value.toPrecision(digits)))).not.toBe(value);
    }),
    { numRuns: 1000 },
  );
});
