import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { MANIFEST } from "../folder/images.ts";
import { amountsGraph, expectAmounts, keepsAmounts } from "./conformance/amounts.ts";

keepsAmounts("A folder", folder);
keepsAmounts("The disk", folder, { memory: "48KiB" });

test("an index finds rows by a label of numbers", async () => {
  await using g = await amountsGraph();
  await g.createIndex("v", "label");
  await expectAmounts(g);
});

test("such a graph is in format 3, also after a compaction", async () => {
  const place = folder();
  const format = () => JSON.parse(readFileSync(join(place, MANIFEST), "utf8")).formatVersion;
  await using loaded = await amountsGraph();
  await loaded.save(place);
  expect(format()).toBe(3);
  await using g = await openGraph(place);
  await g.update({ nodes: { v: [{ id: 9 }] } });
  await g.compact();
  expect(format()).toBe(3);
});

// `amountsGraph()` as the first release with format 3 saved it.
test.each([{}, { memory: "1MB" }])("a graph stored in format-3 opens whole with %o", async (options) => {
  const place = folder();
  cpSync(new URL("../folder/fixtures/format-3", import.meta.url), place, { recursive: true });
  await using g = await openGraph(place, options);
  await expectAmounts(g);
});
