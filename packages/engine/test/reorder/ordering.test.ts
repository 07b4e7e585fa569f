import { expect, test } from "vitest";
import { parseOrder } from "../../src/reorder/ordering.ts";

const schema = {
  nodes: {
    user: { attrs: { city: { type: "string" }, "a,b": { type: "int" }, x: { type: "vector" } } },
    item: { attrs: {}, label: {} },
  },
};

test("text with commas is the list", () => {
  const steps = [{ kind: "attribute", name: "city" }, { kind: "degree" }, { kind: "partition" }];
  expect(parseOrder("attribute:city, degree,partition", schema)).toEqual(steps);
  expect(parseOrder(["attribute:city", "given", "degree,partition"], schema)).toEqual(steps);
});

test("an attribute may be the label, or have a comma in its name", () => {
  expect(parseOrder(["attribute:label", "attribute:a,b"], schema).map(({ name }) => name)).toEqual(["label", "a,b"]);
});

test.each([undefined, "given"])("%s has no steps", (value) => expect(parseOrder(value, schema)).toEqual([]));

test.each([
  ["partiton", 'There is no order "partiton". Did you mean "partition"?'],
  ["degree,", 'There is no order "". Choose from "auto"'],
  ["attribute", '"attribute:NAME"'],
  ["attribute:cty", 'no vertex type has "cty". Did you mean "city"? Choose from "city", "a,b", "label".'],
  ["attribute:x", '"x" is a vector attribute'],
  ["attribute:constructor", 'no vertex type has "constructor"'],
  [[], "not an empty list"],
  [["degree", 3], "not 3"],
  [null, "not null"],
])("%j is refused", (value, message) => {
  expect(() => parseOrder(value, schema)).toThrow(
    expect.objectContaining({ code: "INVALID_ARGUMENT", message: expect.stringContaining(message) }),
  );
});
