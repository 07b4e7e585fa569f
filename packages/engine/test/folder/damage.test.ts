import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { holdsGraph, saveImage } from "../../src/format/graph-folder.ts";
import { contents, imageAt, logOf, MANIFEST, rewriteManifest, stored, strays } from "./images.ts";

async function expectRefusal(dir, file, words) {
  const error = await contents(dir).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: "HopgraphError", code: "UNREADABLE_FILE" });
  expect(error.message).toContain(`${file}: `);
  expect(error.message).toMatch(words);
  expect(holdsGraph(dir)).toBe(true);
}

test("each file is refused by name when it is missing, empty, cut short or changed", async () => {
  const dir = await stored();
  expect(readdirSync(dir)).toHaveLength(4);
  for (const file of readdirSync(dir)) {
    const path = join(dir, file);
    const bytes = readFileSync(path);
    rmSync(path);
    await expectRefusal(dir, file, /is missing\. Restore/);
    const broken = [0, 5, bytes.length >> 1, bytes.length - 2].map((length) => bytes.subarray(0, length));
    for (let at = bytes.length - 1; at >= 0; at -= 9)
      broken.push(bytes.map((byte, i) => (i === at ? byte ^ 64 : byte)));
    for (const content of broken) {
      writeFileSync(path, content);
      await expectRefusal(dir, file, /is damaged \(.+\)\. Restore/);
    }
    writeFileSync(path, bytes);
  }
  expect((await contents(dir)).image).toEqual(imageAt(0));
});

test("another graph's log is refused", async () => {
  const dir = await stored(2);
  writeFileSync(logOf(dir), readFileSync(logOf(await stored(2))));
  await expectRefusal(dir, ".log", /does not start as the manifest says/);
});

test("a newer format is refused as that, whatever else has changed", async () => {
  const dir = await stored();
  writeFileSync(join(dir, MANIFEST), JSON.stringify({ formatVersion: 4, parts: [] }));
  await expectRefusal(dir, MANIFEST, /format version 4, which is newer .* Upgrade Hopgraph/);
});

test("a manifest may be laid out anew, but cannot name a file outside its folder", async () => {
  const dir = await stored();
  rewriteManifest(dir, () => {});
  expect((await contents(dir)).image).toEqual(imageAt(0));
  rewriteManifest(dir, ({ tables }) => {
    tables[1].file = `../${tables[1].file}`;
  });
  await expectRefusal(dir, MANIFEST, /tables\.1\.file is not valid/);
});

test("a graph that has lost its manifest is saved over only on request", async () => {
  const dir = await stored(1);
  rmSync(join(dir, MANIFEST));
  await expect(saveImage(dir, imageAt(5))).rejects.toThrow("already holds a stored graph");
  await saveImage(dir, imageAt(5), { replace: true });
  expect(await contents(dir)).toEqual({ image: imageAt(5), records: [] });
  expect(strays(dir)).toEqual([]);
});
