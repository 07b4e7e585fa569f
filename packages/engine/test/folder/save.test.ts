import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { holdsGraph, saveImage } from "../../src/format/graph-folder.ts";
import { contents, imageAt, recordAt, stored, strays, writerOf } from "./images.ts";

test("missing parent folders are made", async () => {
  const dir = join(folder(), "it's", "a", "gräph");
  expect(holdsGraph(dir)).toBe(false);
  await saveImage(dir, imageAt(2));
  expect(await contents(dir)).toEqual({ image: imageAt(2), records: [] });
  expect(strays(dir)).toEqual([]);
});

test("a file, and a folder of other files, are refused and left alone", async () => {
  await expect(saveImage(file("id"), imageAt(0))).rejects.toThrow("table.csv: this is a file");
  const dir = folder({ "manifest.json": {}, "nodes.arrow": "" });
  expect(holdsGraph(dir)).toBe(false);
  await expect(saveImage(dir, imageAt(0), { replace: true })).rejects.toThrow('other files, such as "manifest.json"');
  expect(readdirSync(dir)).toEqual(["manifest.json", "nodes.arrow"]);
});

test("a stored graph is replaced only on request, and files put beside it stay", async () => {
  const dir = await stored(1);
  const others = ["nodes-user.arrow", "notes.draft", "updates.log"];
  for (const name of others) writeFileSync(join(dir, name), "mine");
  await expect(saveImage(dir, imageAt(7))).rejects.toMatchObject({ code: "UNWRITABLE_FILE" });
  expect(await contents(dir)).toEqual({ image: imageAt(0), records: [recordAt(1)] });
  await saveImage(dir, imageAt(7), { replace: true });
  expect(await contents(dir)).toEqual({ image: imageAt(7), records: [] });
  expect(strays(dir)).toEqual(others);
});

test("a save that is aborted part of the way leaves the folder as it was", async () => {
  for (const dir of [folder(), await stored(1)]) {
    const before = readdirSync(dir);
    const stop = new AbortController();
    const image = imageAt(7);
    const [first, second] = image.tables;
    const stopping = {
      ...second,
      get name() {
        stop.abort(new Error("enough"));
        return second.name;
      },
    };
    const options = { replace: true, signal: stop.signal };
    await expect(saveImage(dir, { ...image, tables: [first, stopping] }, options)).rejects.toThrow(/^enough$/);
    expect(readdirSync(dir)).toEqual(before);
  }
});

test("a save respects the writer's lock, and of two at once on a new path one wins", async () => {
  const dir = await stored();
  const writer = await writerOf(dir);
  await expect(saveImage(dir, imageAt(7), { replace: true })).rejects.toMatchObject({ code: "GRAPH_LOCKED" });
  await writer.close();

  const fresh = join(folder(), "graph");
  const outcomes = await Promise.allSettled([0, 1].map((version) => saveImage(fresh, imageAt(version))));
  const winners = [0, 1].filter((version) => outcomes[version].status === "fulfilled");
  expect([(await contents(fresh)).image]).toEqual(winners.map(imageAt));
});
