import { expect } from "vitest";
import { sample } from "../../../../test/support/graphs.ts";

const BIG = String(2n ** 62n);

/** What make-fixture.mjs leaves in the graph. */
const CONTENTS = {
  'V("user")': {
    ids: [-1, BIG, 7, 9, 10],
    label: ["gold", "basic", null, "new", null],
    attrs: {
      age: [31.5, null, 21, 9, null],
      visits: [3, String(2n ** 62n + 1n), null, -9, null],
      city: ["Oslo", "Köln", null, "Lima", null],
      tags: [["a", "b"], ["b"], [], ["c"], []],
    },
  },
  'V("item")': {
    ids: ["A", "B", "D"],
    label: [[0, 2], [], [2]],
    weight: [5, 1, 3],
    attrs: { x: [1, 2, null, null, 7, 8], words: JSON.parse("[[[0, 0.5], [3, 2]], [], [[1, 4]]]") },
  },
  'E("buy")': {
    src: [7, -1, BIG, 9],
    dst: ["A", "A", "B", "D"],
    weight: [4, 9, 3, 1],
    time: [5, 10, 30.5, 50],
    attrs: { via: ["shop", "app", "web", "app"] },
  },
  'E("knows")': { src: [-1, 7, 9], dst: [BIG, 7, 10] },
  'V("user", {split: "test"})': { ids: [BIG, 9] },
  'V("item").inV("buy").sample("all").by("full")': { ids: [7, -1, BIG, 9], offsets: [0, 2, 3, 4] },
  'V("user").outV("knows").sample("all").by("full")': { ids: [BIG, -1, 7, 10, 9] },
};

export async function expectContents(g) {
  for (const [chain, expected] of Object.entries(CONTENTS)) {
    const [{ a }] = await sample(g, `g.${chain.replace(")", ").batch(9)")}.alias("a")`);
    expect(a, chain).toMatchObject(expected);
  }
}
