import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { splitNames } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { sample } from "../../../../test/support/graphs.ts";
import { bare, draft, follows, rows, table } from "./drafts.ts";
import { relatedTables } from "./related-tables.ts";

const SEEDS = Number(process.env.HOPGRAPH_FUZZ_SEEDS ?? 25);
const sorted = (records) => records.map((record) => JSON.stringify(record)).sort();

test.each(rows(SEEDS, (seed) => seed))("a draft of related tables holds what they were made from: %i", async (seed) => {
  const { files, entity, labels, parts, orders, links } = relatedTables(seed);
  const { root, schema } = await draft(files);
  await using g = await openGraph(join(root, "graph.json"));
  const all = async (source) => (await sample(g, `${source}.batch(999).alias("x")`))[0].x;
  expect([Object.keys(schema.nodes).sort(), Object.keys(schema.edges)]).toEqual([
    [entity, "order"].sort(),
    ["links", `order_${entity}`],
  ]);

  const people = await all(`V("${entity}")`);
  expect(sorted(people.ids.map((id, i) => [id, people.label[i]]))).toEqual(sorted(labels));
  const { attrs, splits, timed } = schema.nodes[entity];
  expect(Object.values(splitNames(entity, schema.nodes[entity])).map((name) => splits[name])).toEqual(parts);
  expect([Object.keys(attrs).sort(), attrs.age.type, attrs.region.vocabulary.toSorted(), timed]).toEqual([
    ["age", "region"],
    "int",
    ["EU", "NA"],
    false,
  ]);
  expect(Object.keys(schema.nodes.order.attrs)).toEqual(["price"]);

  const placed = await all(`E("order_${entity}")`);
  expect(sorted(placed.src.map((id, i) => [id, placed.dst[i], placed.time[i]]))).toEqual(sorted(orders));
  const linked = await all('E("links")');
  expect(sorted(linked.src.map((id, i) => [id, linked.dst[i]]))).toEqual(sorted(links));
});

// Work that grew with the square of these sizes would not finish.
test("a vector 20,000 wide, and cells of 200,000 characters", async () => {
  const wide = await draft({ "n.csv": bare(20, (i) => [i, rows(20_000, (j) => Number(i === j)).join(" ")]) });
  expect(wide.schema.nodes.n.attrs.column_1.size).toBe(20_000);
  const long = (i) => [i + 1, i % 3, ...["@", "1", "'x "].map((piece) => `${piece.repeat(200_000)} z${i}`)];
  expect((await draft({ "users.csv": table("id,n,a,b,label", 12, long), "e.csv": follows })).nodes.user.attrs.n).toBe(
    "int",
  );
});
