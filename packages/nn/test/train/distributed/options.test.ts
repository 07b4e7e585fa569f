import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { communities } from "../../../../../test/support/communities.ts";
import { messages } from "../../../../../test/support/link-graphs.ts";
import { LinkPredictor, linkTask, train } from "../../../src/index.ts";
import { failure, outcome } from "./ranks.ts";

// None of these names a Redis that could be connected to: each is refused before that.
const TWO = { rank: 0, worldSize: 2 };

test.each([
  ["redis://:hunter2@host", /"distributed" must be an object/],
  [{ rank: 2, worldSize: 2 }, /"rank" must be a whole number from 0 to 1/],
  [{ rank: 0 }, /"worldSize" must be a whole number/],
  [TWO, /"redis" must be a URL such as/],
  [{ ...TWO, redis: ":hunter2@host:6379" }, /"redis" must be a URL such as/],
  [{ ...TWO, redis: "postgres://me:hunter2@host" }, /"redis" must be a URL such as/],
  [{ ...TWO, job: "" }, /"job" must be a name/],
  [{ ...TWO, rankTimeout: 0 }, /"rankTimeout" must be from 1000 to/],
  [{ ...TWO, worldsize: 2 }, /Did you mean "worldSize"/],
])("%j is refused, without its password", async (distributed, message) => {
  await using g = await openGraph(communities(30));
  const error = await train(g, { distributed }).catch((own) => own);
  expect(error).toEqual(failure("INVALID_ARGUMENT", message));
  expect(error.message).not.toContain("hunter2");
});

test("a world of one needs no Redis, and is a plain run", async () => {
  await using g = await openGraph(communities(30));
  const options = { epochs: 2, embedIds: "all", workers: 0 };
  expect(await outcome(g, { ...options, distributed: { rank: 0, worldSize: 1 } })).toEqual(await outcome(g, options));
});

test("a memory and a catch-up are refused without waiting for the other ranks", async () => {
  await using g = await openGraph(messages());
  const { query } = await linkTask(g, { model: "tgn" });
  using model = new LinkPredictor(g, query, { model: "tgn" });
  const memory = failure("UNSUPPORTED", /memory of each vertex cannot be shared/);
  await expect(train(g, { model: "tgn", distributed: TWO })).rejects.toEqual(memory);
  await expect(model.fit({ distributed: TWO })).rejects.toEqual(memory);
  await expect(model.catchUp({ distributed: TWO })).rejects.toEqual(failure("UNSUPPORTED", /^Catching up/));
});
