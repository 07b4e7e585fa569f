import { expect, test } from "vitest";
import { idsOf, inOrder, loaded, oneType, range } from "./graphs.ts";

async function people(attrs, values, more = {}) {
  const source = values.map((value, id) => ({ id, value }));
  return loaded({ nodes: { v: { source, attrs, ...more } } });
}

test.each([
  ["int", [3, null, -2, 10, 3, 0]],
  ["float", [0.5, null, -2.5, 10, 0.5, 0]],
  ["string", ["Oslo", null, "Bern", "Pune", "Oslo", "Lima"]],
])("%s values ascend, equal ones keep their order, and missing ones come last", async (type, values) => {
  expect(idsOf(inOrder(await people({ value: type }, values), "attribute:value"))).toEqual([2, 5, 0, 4, 3, 1]);
});

test.each([
  ["one label", ["b", null, "a", "b", "a"]],
  ["several labels", [["b", "c"], [], ["a"], ["b"], ["a", "c"]]],
])("vertices with %s are grouped by the first", async (_, values) => {
  expect(idsOf(inOrder(await people({}, values, { label: "value" }), "attribute:label"))).toEqual([2, 4, 0, 3, 1]);
});

test.each(["random", "degree", "cluster", "partition", "auto"])("%s stays within earlier groups", async (order) => {
  const source = range(600).map((id) => ({ id, zone: id % 3 }));
  const ring = range(600).flatMap((id) => [1, 3].map((step) => ({ src: id, dst: (id + step) % 600 })));
  const before = await loaded({
    nodes: { v: { source, attrs: { zone: "int" } } },
    edges: { e: { source: ring, from: "v", to: "v" } },
  });
  const zones = idsOf(inOrder(before, ["attribute:zone", order])).map((id) => id % 3);
  expect(zones).toEqual(range(600).map((place) => Math.floor(place / 200)));
});

test("equal values of two types are one group, so the edges between them count", async () => {
  // Each user of one city buys from one of two shops of it. The types meet the cities in opposite orders.
  const users = range(80).map((id) => ({ id, city: ["Lima", "Oslo"][id % 2] }));
  const shops = range(4).map((id) => ({ id, city: ["Oslo", "Lima"][id % 2] }));
  const before = await loaded({
    nodes: { v: { source: users, attrs: { city: "string" } }, shop: { source: shops, attrs: { city: "string" } } },
    edges: { e: { source: range(80).map((id) => ({ src: id, dst: 3 - (id % 4) })), from: "v", to: "shop" } },
  });
  const after = inOrder(before, "attribute:city,cluster");
  const visited = idsOf(after).map((id) => 3 - (id % 4));
  expect(visited).toEqual(idsOf(after, "shop").flatMap((shop) => range(20).map(() => shop)));
});

/** Vertices 0 and 1 are hubs, 2 to 99 a ring, 100 to 189 leaves of the hubs in turn, and 190 to 199 isolated. */
const skewed = oneType(200, [
  [0, 1],
  ...range(98).map((i) => [2 + i, 2 + ((i + 1) % 98)]),
  ...range(90).map((i) => [i % 2, 100 + i]),
]);

test("degree puts hubs first, then the rest, leaves and isolated vertices", () => {
  const classOf = (id) => [2, 100, 190, 200].findIndex((end) => id < end);
  expect(idsOf(inOrder(skewed, "degree")).map(classOf)).toEqual(range(200).map(classOf));
});

test("leaves that have been set apart follow the order of their hubs", () => {
  const ids = idsOf(inOrder(skewed, "degree,partition"));
  expect(ids.slice(100, 190).map((id) => id % 2)).toEqual(range(90).map((i) => ids[Math.floor(i / 45)]));
});
