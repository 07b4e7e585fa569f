import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { LinkPredictor } from "../../src/index.ts";
import { load, rowsOf, SMALL, WINDOWS } from "./growing.ts";

const modelOn = (g) => new LinkPredictor(g, g.E("e").subgraph("e", ["all"]).alias("around").values(), SMALL);

test("a model and its embeddings tell their graph from another at the same version", async () => {
  const run = folder();
  await using g = await load();
  await using twin = await load();
  await using other = await load();
  for (const each of [g, twin]) await each.update(WINDOWS[0]);
  await other.update({ edges: { e: [{ src: 0, dst: 1, time: 99 }] } });
  using model = modelOn(g);
  await model.fit({ epochs: 1, checkpoint: run });
  const embeddings = await model.embed("v");

  using same = await LinkPredictor.load(run, twin);
  expect([(await same.catchUp()).seeds, (await same.refresh(embeddings)).computed]).toEqual([0, 0]);
  using stranger = await LinkPredictor.load(run, other);
  await expect(stranger.catchUp()).rejects.toThrow(/Version 1 of this graph is not the one that the model learned/);
  expect(rowsOf(await stranger.refresh(embeddings))).toEqual(rowsOf(await stranger.embed("v")));
});

test("a resumed stream takes new rows in a file of the same name for a new window", async () => {
  const [checkpoint, today] = [folder(), join(folder(), "today.csv")];
  await using g = await load();
  using model = modelOn(g);
  for (const rows of ["0,2,100", "0,2,100", "1,3,101"]) {
    writeFileSync(today, `src,dst,time\n${rows}\n`);
    await model.fitStream([{ edges: { e: today } }], { checkpoint, resume: true });
  }
  expect([g.version, model.version]).toEqual([2, 2]);
});
