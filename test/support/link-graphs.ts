import { join } from "node:path";
import { Rng } from "@hopgraph/engine/internal";
import { csv, folder } from "./files.ts";
import { range } from "./graphs.ts";

// Manifests of graphs whose vertices are in 10 clubs, by the last digit of the id, and whose edges stay within a club.
// With `isRandom` they do not, so no honest model can predict a held-out edge.

const manifest = (files, nodes, edge) =>
  join(folder({ ...files, "g.json": { nodes, edges: { e: { source: "e.csv", ...edge } } } }), "g.json");

function pairs(count, sources, destinations, isRandom) {
  const rng = new Rng(5);
  return range(count).map(() => {
    const src = rng.below(sources);
    return [src, isRandom ? rng.below(destinations) : (src % 10) + 10 * rng.below(destinations / 10)];
  });
}

export const clubs = ({ isRandom = false } = {}) =>
  manifest(
    {
      "e.csv": csv(
        "a,b",
        pairs(1200, 200, 200, isRandom).filter(([a, b]) => a !== b),
      ),
    },
    { v: {} },
    { from: "v", to: "v", directed: false },
  );

/** Users with integer ids, and items with text ids and an attribute that says nothing. */
export const purchases = () =>
  manifest(
    {
      "e.csv": csv(
        "user,item,paid",
        pairs(1000, 100, 150).map(([user, item], i) => [user, `i${item}`, i % 7]),
      ),
      "items.csv": csv(
        "id,colour",
        range(150).map((id) => [`i${id}`, `c${id % 3}`]),
      ),
    },
    { user: {}, item: { source: "items.csv", attrs: { colour: "string" } } },
    { from: "user", to: "item", attrs: { paid: "float" } },
  );

export const messages = ({ isRandom = false } = {}) =>
  manifest(
    {
      "e.csv": csv(
        "a,b,at,size",
        pairs(1500, 60, 60, isRandom).map((pair, i) => [...pair, 1.7e12 + 1000 * (i >> 1), i % 5]),
      ),
    },
    { v: {} },
    { from: "v", to: "v", time: "at", attrs: { size: "float" } },
  );

/** "with" stays in a club, and "above" leads to the next. */
export const facts = () =>
  manifest(
    {
      "e.csv": csv(
        "head,tail,kind",
        pairs(1500, 200, 200).map(([a, b], i) => (i % 2 && a % 10 < 9 ? [a, b + 1, "above"] : [a, b, "with"])),
      ),
    },
    { v: {} },
    { from: "v", to: "v", attrs: { kind: "string" } },
  );
