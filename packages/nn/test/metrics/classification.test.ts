import fc from "fast-check";
import { expect, test } from "vitest";
import { accuracy, macroF1, microF1 } from "../../src/metrics/classification.ts";

const all = (predicted, actual) => [accuracy, microF1, macroF1].map((metric) => metric(predicted, actual));
const near = (values) => values.map((value) => expect.closeTo(value, 10));

test("gives the values of scikit-learn 1.9.1", () => {
  expect(all(Int32Array.of(0, 2, 1, 0, 0, 1, 5, 2, 2), [0, 1, 2, 0, 3, 1, 1, 2, 2])).toEqual(
    near([0.555555555556, 0.555555555556, 0.373333333333]),
  );
  expect(all([[0, 1], [2], [], [1, 4], [], [2, 0]], [[0], [2], [1], [1, 3], [], [0, 2]])).toEqual(
    near([0.5, 0.714285714286, 0.5]),
  );
});

test("agrees with precision and recall counted class by class", () => {
  const labels = fc.array(fc.nat(4), { maxLength: 4 });
  fc.assert(
    fc.property(fc.array(fc.tuple(labels, labels), { minLength: 1 }), (rows) => {
      const classes = [...new Set(rows.flat(2))];
      const f1 = (codes) => {
        const count = (holds) => codes.flatMap((code) => rows.filter((row) => holds(row, code))).length;
        const hits = count(([p, a], code) => p.includes(code) && a.includes(code));
        const [precision, recall] = [0, 1].map((side) => hits / count((row, code) => row[side].includes(code)));
        return (2 * precision * recall) / (precision + recall) || 0;
      };
      const same = rows.filter(([p, a]) => classes.every((code) => p.includes(code) === a.includes(code)));
      const macro = classes.reduce((sum, code) => sum + f1([code]) / classes.length, 0);
      expect(
        all(
          rows.map(([p]) => p),
          rows.map(([, a]) => a),
        ),
      ).toEqual(near([same.length / rows.length, f1(classes), macro]));
    }),
  );
});

test("leaves out unlabelled rows, and the classes predicted for them", () => {
  expect(all([0, 9, 1], [0, -1, 1])).toEqual([1, 1, 1]);
});

test("takes a number as a set of one, and a predicted -1 as an empty set", () => {
  expect(all([0, -1, 1], [[0], [1], [1, 2]])).toEqual(all([[0], [], [1]], [[0], [1], [1, 2]]));
});

test.each([
  [[0], [0, 1], /predicted has 1 rows and actual has 2/],
  [[Number.NaN], [0], /predicted\[0\] holds NaN/],
  [[0, 0], [0, 0.5], /actual\[1\] holds 0.5/],
  [[[0]], [[-1]], /actual\[0\] holds -1/],
  [[0], [-1], /no row of actual has a label/],
  [undefined, [0], /predicted must be an array/],
])("refuses %j against %j", (predicted, actual, message) => {
  expect(() => accuracy(predicted, actual)).toThrow(message);
});
