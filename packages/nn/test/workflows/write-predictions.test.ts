import { join } from "node:path";
import { expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { train, writePredictions } from "../../src/index.ts";
import { edgesAmong, load, person, SMALL } from "../incremental/growing.ts";

async function writerFor(g, options) {
  const checkpoint = folder();
  const { model } = await train(g, { ...SMALL, epochs: 1, task: "link", embedIds: "none", checkpoint, ...options });
  model.dispose();
  return (own) => writePredictions(checkpoint, g, join(folder(), "out.csv"), own);
}

const pairs = (text) => ({ pairs: file(text, "pairs.csv") });

test("the first pair of text ids is not taken for a header", async () => {
  await using g = await load(
    range(20).map((id) => person(id, { id: `v${id}` })),
    edgesAmong(20, 60, 0).map(({ src, dst, time }) => ({ src: `v${src}`, dst: `v${dst}`, time })),
  );
  const write = await writerFor(g);
  expect(await write(pairs("v1,v2\nv3,v4\n"))).toBe(2);
  expect(await write(pairs("from,to\nv1,v2\nv3,v4\n"))).toBe(2);
  expect(await write(pairs("v1,v2\n"))).toBe(1);
});

test("a mistake is told in the graph's own words", async () => {
  await using g = await load();
  const write = await writerFor(g, { model: "tgat" });
  await expect(write(pairs("a,b\n1,2\n"))).rejects.toThrow("needs the columns source, destination and time.");
  await expect(write(pairs("a,b,t\n1,x,5\n"))).rejects.toThrow('the idType of "v"');
  await expect(write({ type: "w" })).rejects.toThrow(/"w"\. [^,]*$/);
  await expect(write({ layerMemory: "1MB" })).rejects.toThrow('"layerMemory" is for running layer by layer');
});
