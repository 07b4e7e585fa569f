// What each example must print, as a script and as a notebook alike. The floors are well above each baseline.
import { expect } from "vitest";

/** The number after some words. */
function figure(printed, words) {
  const found = printed.match(new RegExp(`${words}:? (\\d+(?:\\.\\d+)?)`));
  expect(found, `No "${words}" in:\n${printed}`).not.toBeNull();
  return Number(found[1]);
}

const all = (printed, pattern) => [...printed.matchAll(pattern)].map((match) => match[1]);

export const RESULTS = {
  "01-wordnet": {
    pictures: [],
    check(printed) {
      expect(printed).toContain("WordNet: 117791 synsets");
      expect(figure(printed, "Test accuracy")).toBeGreaterThan(0.82);
    },
  },
  "02-first-steps": {
    pictures: ["ego-graph.svg", "plan.svg", "subgraph.svg"],
    check(printed) {
      expect(printed).toContain('Favourites: ["desk","lamp","lamp",null,null,null]\nMask: 1 1 1 0 0 0');
      expect(printed).toMatch(/latest: pen desk\nAnn, dear: desk\nAnn, not bought:( chair| rug){2}\n/);
      expect(printed).toContain('Peers: ["cy","bob",null]');
      expect(figure(printed, "Within three hops")).toBe(8);
      expect(all(printed, /buys \w+ after (\w+)/g).join(" ")).toBe("nothing nothing lamp nothing desk desk chair");
      expect(printed).toMatch(/INVALID_QUERY: .*Did you mean "buy"/);
    },
  },
  "03-classify-ego-graph": {
    pictures: ["ego-graph.svg", "training.svg"],
    check(printed) {
      const [guess, words, sage] = ['always ".*"', "words alone", "GraphSAGE"].map((name) =>
        figure(printed, `of ${name}`),
      );
      expect(words).toBeGreaterThan(guess + 0.1);
      expect(sage).toBeGreaterThan(Math.max(0.72, words + 0.2));
    },
  },
  "04-classify-subgraph": {
    pictures: ["embeddings.svg", "subgraph.svg"],
    check(printed) {
      expect(figure(printed, "Rows for 256 seeds")).toBeLessThan(figure(printed, "an EgoGraph has") / 2);
      expect(figure(printed, "Epoch 8: loss")).toBeLessThan(figure(printed, "Epoch 1: loss") / 2);
      expect(figure(printed, "with fit")).toBeGreaterThan(0.7);
      expect(figure(printed, "with our own loop")).toBeGreaterThan(0.65);
    },
  },
  "05-recommender": {
    pictures: ["degrees.svg", "items.svg"],
    check(printed) {
      expect(figure(printed, "of GraphSAGE")).toBeGreaterThan(Math.max(0.35, 2 * figure(printed, "of best sellers")));
      const [bought, offered] = all(printed, /(?:bought|offered): (.*)/g).map((list) => list.split("; "));
      expect(offered.filter((item) => !bought.includes(item))).toHaveLength(5);
      expect(printed).toMatch(/Like (\w+)-\d+: (\1-\d+(; )?){5}\n/);
      expect(figure(printed, "HNSW finds")).toBeGreaterThan(0.9);
    },
  },
  "06-seal": {
    pictures: ["enclosing-subgraph.svg", "training.svg"],
    check(printed) {
      expect(figure(printed, "of common neighbours")).toBeGreaterThan(0.8);
      expect(figure(printed, "of SEAL")).toBeGreaterThan(figure(printed, "of common neighbours") + 0.02);
    },
  },
  "07-offline-pipeline": {
    pictures: [],
    check(printed) {
      const [rows, ...fates] = all(printed, /(\d+) (?:rows|skipped|merged|kept)/g).map(Number);
      expect(fates[0] + fates[1] + fates[2]).toBe(rows);
      expect(figure(printed, "chance is 0.5")).toBeGreaterThan(0.7);
      expect(figure(printed, "Exported")).toBe(13_789);
      expect(printed).toMatch(/Near "sprint": .*\brun\b/);
    },
  },
  "08-incremental-pipeline": {
    pictures: [],
    check(printed) {
      expect(all(printed, /Window (\d): AUC/g)).toEqual(["1", "2", "3", "4"]);
      expect(printed).toContain("applied false, and the graph stays at version 4");
      expect(figure(printed, "updated model")).toBeGreaterThan(figure(printed, "first model") + 0.02);
      expect(printed).toContain("Caught up from version 4 to 5");
      expect(figure(printed, "A newcomer writes")).toBe(2);
    },
  },
  "09-online-recommender": {
    pictures: [],
    check(printed) {
      const [, unknown, first, books, retry, refused, , garden, learned] = printed.trim().split("\n");
      expect(unknown).toMatch(/404/);
      expect([first, retry]).toEqual(
        [true, false].map((applied) => `Buys books-3: 200 {"version":1,"applied":${applied}}`),
      );
      expect(refused).toMatch(/400 .*no item has id/);
      expect([books.match(/books-/g).length, garden.match(/garden-/g).length]).toEqual([5, 5]);
      expect(books).not.toContain('"books-3"');
      expect(learned).toBe("Learned 6 new purchases, up to version 2");
    },
  },
  "10-exact-queries": {
    pictures: ["degrees.svg"],
    check(printed) {
      expect(figure(printed, "Animals")).toBe(7510);
      expect(printed).toMatch(/Above dog: .*canine \(1\).*animal \(2\)/);
      expect(printed).toContain('["dog","canine","carnivore #2","feline","big cat","tiger"]');
      expect(printed).toContain("Close to violin: violin, bowed stringed instrument");
      expect(printed).toMatch(/car.*automobile engine/);
      expect(figure(printed, "their siblings")).toBe(687_631);
      expect(printed).toContain("Chosen: start at 3rd noun");
    },
  },
  "11-scaling-out": {
    pictures: [],
    check(printed) {
      const digests = all(printed, /Workers \d: 10000 seeds, digest (\w+)/g);
      expect(digests).toEqual([digests[0], digests[0], digests[0]]);
      expect(all(printed, /Disk, .*: (\d+) seeds/g)).toEqual(["10000", "10000"]);
      const [given, clustered] = all(printed, /a neighbourhood: ([\d.]+)/g).map(Number);
      expect(clustered).toBeLessThan(given);
      expect(figure(printed, "from the disk")).toBeGreaterThan(0.8);
      expect(all(printed, /Rank \d: (\d+) seeds/g)).toEqual(["3334", "3333", "3333"]);
      expect(printed).toContain("Together: 10000 distinct seeds of 10000\nNo server was named");
    },
  },
  "12-regression": {
    pictures: ["reasons.svg"],
    check(printed) {
      expect(figure(printed, "of noGraph")).toBeLessThan(figure(printed, "of mean"));
      expect(figure(printed, "of model")).toBeLessThan(figure(printed, "of noGraph") / 4);
      expect(printed).toMatch(/own size: \d+\nneighbours garden: \d+\n/);
      expect(figure(printed, "trials")).toBeLessThan(figure(printed, "of noGraph") / 2);
    },
  },
  "13-edge-labels": {
    pictures: [],
    check(printed) {
      expect(figure(printed, "AUC")).toBeGreaterThan(0.78);
      expect(figure(printed, "precision")).toBeGreaterThan(0.55);
      expect(all(printed, /With seller \d+: (\w+)/g)).toEqual(["bad", "good"]);
    },
  },
  "14-whole-graphs": {
    pictures: [],
    check(printed) {
      expect(figure(printed, "of model")).toBeGreaterThan(Math.max(0.95, figure(printed, "of noGraph") + 0.1));
      expect(printed).toContain("rests on N and O");
    },
  },
  "15-several-edge-types": {
    pictures: [],
    check(printed) {
      for (const edge of ["buy", "follow"]) expect(figure(printed, `of ${edge}`)).toBeGreaterThan(0.8);
      expect(printed).toMatch(/To buy:( books-\d+){3}\n/);
    },
  },
  "16-forecast": {
    pictures: [],
    check(printed) {
      expect(figure(printed, "AUC of model")).toBeGreaterThan(figure(printed, "AUC of lastWindow"));
      expect(figure(printed, "MAP of model")).toBeGreaterThan(5 * figure(printed, "MAP of popularity"));
      expect(printed).toMatch(/because of:\n {2}.*orders/);
      expect(printed).toMatch(/For customer 0:( [0-7]){3}\n/);
    },
  },
};
