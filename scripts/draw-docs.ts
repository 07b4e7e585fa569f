// Draws the pictures of docs/pictures.md, from a generated shop.
import { graph, plotDegrees, plotPlan, plotSample } from "hopgraph";

const FOLDER = new URL("../docs/pictures/", import.meta.url);

/** Spreads the whole numbers evenly over 0 … 1. */
const spread = (n: number, step: number): number => (n * step) % 1;

const buys = Array.from({ length: 3000 }, (_, n) => ({
  user: Math.floor(900 * spread(n, Math.SQRT2) ** 1.5),
  item: `item ${Math.floor(700 * spread(n, Math.PI) ** 3)}`,
}));
await using g = await graph().edge("buy", { source: buys, from: "user", to: "item" }).load();

const by = "random_without_replacement";
const query = g
  .V("user")
  .batch(512)
  .alias("u")
  .each((u) => [
    u.outV("buy").sample(6).by(by).alias("items").inV("buy").sample(4).by(by).alias("peers"),
    u.subgraph({ edge: "buy", direction: "both" }, [4, 3]).alias("around"),
  ])
  .values();
using batch = await g.sample(query, { ids: [12, 40, 75] });
console.log(batch);

const pictures = {
  "ego-graph": plotSample(batch.egoGraph("u"), { seeds: 1 }),
  subgraph: plotSample(batch.subGraph("around")),
  degrees: plotDegrees(g, "buy"),
  plan: plotPlan(query),
};
for (const [name, picture] of Object.entries(pictures)) await (await picture).save(new URL(`${name}.svg`, FOLDER));
