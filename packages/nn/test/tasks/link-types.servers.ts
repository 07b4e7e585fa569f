import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, inject, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { launch, outcome } from "../train/distributed/ranks.ts";

const { redis } = inject("servers");

test("two ranks learn several edge types, one of which has fewer edges than there are ranks", async () => {
  const rng = new Rng(0);
  const inClubs = (count) => range(count).map((i) => ({ src: i % 60, dst: (i % 4) + 4 * rng.below(15) }));
  await using g = await graph()
    .node("user")
    .node("item")
    .node("shop")
    .edge("buy", { source: inClubs(400), from: "user", to: "item" })
    .edge("follow", { source: inClubs(300), from: "user", to: "user" })
    .edge("review", { source: inClubs(1), from: "user", to: "shop" })
    .load();
  const options = { edge: "buy,follow,review", hidden: 16, fanouts: [4], epochs: 10, learningRate: 0.02, workers: 0 };
  const [first, second] = await launch(redis.url, 2, (distributed) => outcome(g, { ...options, distributed }));
  expect(second).toEqual(first);
  for (const edge of ["buy", "follow"]) expect(first.scores[`auc:${edge}`]).toBeGreaterThan(0.7);
});
