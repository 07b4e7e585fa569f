import { graph, openGraph } from "@hopgraph/engine";
import { beforeEach, describe, expect, it } from "vitest";
import { range, sample, shop } from "../../../../test/support/graphs.ts";
import { proxyTo } from "../../../../test/support/proxy.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { url, cypher, clear } = neo4jDatabase();

const ring = (n, node = "stop", edge = "next") =>
  graph()
    .node(node, { source: range(n).map((id) => ({ id })) })
    .edge(edge, {
      source: range(2 * n).map((i) => ({ src: i % n, dst: (i * 7 + 1) % n, i })),
      from: node,
      to: node,
      attrs: { i: "int" },
    })
    .load();
const labels = () => cypher("MATCH (n) UNWIND labels(n) AS label RETURN DISTINCT label ORDER BY label");
const indexes = () =>
  cypher("SHOW RANGE INDEXES YIELD labelsOrTypes, properties RETURN labelsOrTypes + properties AS own ORDER BY own");
const users = async (g) => (await sample(g, 'g.V("user").alias("u")'))[0].u.ids;

beforeEach(clear);

describe("an import into Neo4j", () => {
  it("writes what a user of Cypher would look for", async () => {
    await (await shop()).save(url);
    const text =
      "MATCH (u:user {id: 40})-[b:buy {weight: 0.1}]->(i:item) RETURN [properties(u), properties(i), valueType(u.visits)]";
    expect(await cypher(text)).toEqual([
      [
        { id: 40, label: "yes", split: "train", age: 31.5, city: "Oslo", tags: ["a", "b"], visits: 3 },
        { id: "A", x: [1, 2], words: [0, 3], words_values: [0.5, 2] },
        "INTEGER NOT NULL",
      ],
    ]);
    expect(await indexes()).toEqual([
      ["item", "id"],
      ["user", "id"],
    ]);
  });

  it("keeps apart an attribute and a role of one name, and takes an id that no index can", async () => {
    const source = [{ key: "k".repeat(9000), kind: "a", label: 5, id: 6 }];
    const own = await graph()
      .node("n", { source, id: "key", label: "kind", attrs: { label: "int", id: "int" } })
      .load();
    await own.save(url);
    await using g = await openGraph(url);
    const text = `g.V("n", {ids: ["${source[0].key}"]}).alias("n")`;
    expect(await sample(g, text)).toEqual(await sample(own, text));
  });

  it("keeps the order of the rows when Neo4j's ids are in another", async () => {
    const own = await ring(12);
    await own.save(url);
    // As if the ids had been handed out backwards, which no test can make Neo4j do.
    await cypher(
      `MATCH (m:HopgraphImport) SET m.catalog = replace(m.catalog, '"isInOrder":true', '"isInOrder":false')`,
    );
    await cypher("MATCH ()-[r:next]->() SET r._row = -r._row");
    await using g = await openGraph(url);
    expect((await sample(g, 'g.E("next").batch(24).alias("e")'))[0].e.attrs.i).toEqual(range(24).reverse());
    expect((await sample(g, 'g.V("stop", {ids: [3]}).outE("next").sample("all").alias("e")'))[0].e.attrs.i).toEqual([
      15, 3,
    ]);
  });

  it("overwrites nothing unless told to, and then leaves nothing behind and misleads no reader", async () => {
    await (await shop()).save(url);
    await expect((await ring(5)).save(url)).rejects.toThrow(/already stored here/);
    await using old = await openGraph(url, { memory: "16KiB" });
    expect(await users(old)).toEqual([40, 70, 10]);
    await (await ring(5)).save(url, { replace: true });
    await expect(old.degrees("buy", [40])).rejects.toThrow(/has been replaced/);
    expect([await labels(), await indexes()]).toEqual([["HopgraphImport", "stop"], [["stop", "id"]]]);
  });

  it("is mixed into no one's labels or types, and leaves other data as it is", async () => {
    await cypher("CREATE (:stop {id: 'theirs'}), (:Cat)-[:chases]->(:Mouse)");
    await expect((await ring(5)).save(url)).rejects.toThrow(/already has nodes labelled "stop"/);
    const chasing = await ring(5, "dog", "chases");
    await expect(chasing.save(url)).rejects.toThrow(/already has relationships of type "chases"/);
    await expect(chasing.save(url, { replace: true })).rejects.toThrow(/"chases" join nodes that are not the graph's/);
    await (await ring(5)).save(url, { replace: true });
    await expect((await ring(3)).save(`${url}?graph=b`, { replace: true })).rejects.toThrow(
      /belongs to the graph "hopgraph"/,
    );
    await (await ring(3, "dog", "follows")).save(`${url}?graph=b`);

    const typesIn = async (query) => {
      await using g = await openGraph(url + query);
      return Object.entries({ ...g.schema.nodes, ...g.schema.edges }).map(([type, { count }]) => `${count} ${type}`);
    };
    expect(await typesIn("")).toEqual(["5 stop", "10 next"]);
    expect(await typesIn("?graph=b")).toEqual(["3 dog", "6 follows"]);
    expect(await typesIn("?graph=*")).toEqual([
      "1 Cat",
      "1 Mouse",
      "3 dog",
      "5 stop",
      "1 chases",
      "6 follows",
      "10 next",
    ]);
  });

  it.each([
    ["CREATE (:Bus)-[:calls]->(s)", /have relationships of type "calls", and would be lost/],
    ["SET s:Closed", /also have the label "Closed"/],
  ])("refuses to replace a node after %s", async (change, message) => {
    await (await ring(5)).save(url);
    await cypher(`MATCH (s:stop {id: 2}) ${change}`);
    await expect((await ring(3)).save(url, { replace: true })).rejects.toThrow(message);
    await using g = await openGraph(url);
    expect([...(await g.degrees("next", range(5)))]).toEqual([2, 2, 2, 2, 2]);
  });

  it("is never opened if it was interrupted, and is then replaced whole", async () => {
    await using proxy = await proxyTo(url);
    proxy.cutAfter(60_000);
    await expect((await ring(2000)).save(proxy.url)).rejects.toMatchObject({ code: "STORE_UNREACHABLE" });
    expect(await labels()).toContain("stop");
    await expect(openGraph(url)).rejects.toThrow(/was interrupted, or is still running/);
    await expect(openGraph(`${url}?graph=*`)).rejects.toThrow(/has no nodes/);
    const small = await shop();
    await expect(small.save(url)).rejects.toThrow(/was interrupted/);
    await small.save(url, { replace: true });
    await expect(small.save(url, { replace: true, signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
    await using g = await openGraph(url);
    expect([await users(g), await labels()]).toEqual([
      [40, 70, 10],
      ["HopgraphImport", "item", "user"],
    ]);
  });

  it("is never mixed with one that starts at the same time", async () => {
    const both = [await ring(40), await ring(40)];
    const ends = await Promise.allSettled(both.map((own) => own.save(url)));
    const done = ends.filter(({ status }) => status === "fulfilled").length;
    expect(done).toBeLessThan(2);
    expect(await cypher("MATCH (s:stop) RETURN count(s)")).toEqual([40 * done]);
  });

  it("gives a value that has since been removed as missing", async () => {
    await (await ring(2)).save(url);
    await cypher("MATCH ()-[r:next {i: 1}]->() REMOVE r.i");
    await using g = await openGraph(url);
    expect((await sample(g, 'g.E("next").alias("e")'))[0].e.attrs.i).toEqual([0, null, 2, 3]);
  });

  it("opens with its own mapping after the database has changed", async () => {
    const own = await shop();
    await own.save(url);
    await cypher(
      "MATCH (i:item {id: 'Ç'}) CREATE (:user {id: 5, city: 'Bern', label: 'maybe', height: 1.8})-[:buy {weight: 1}]->(i)",
    );
    await using g = await openGraph(url);
    expect(g.summary.notes).toEqual([expect.stringMatching(/has changed since it was imported/)]);
    expect(g.schema.nodes.user).toMatchObject({
      count: 4,
      label: { classes: ["no", "yes", "maybe"] },
      attrs: { city: { vocabulary: ["Oslo", "Lima", "Bern"] }, height: { type: "float" } },
    });
    expect(g.schema.edges.buy.attrs).toEqual({});
    expect(g.schema.nodes.item).toEqual(own.schema.nodes.item);
    const text = (id) => `g.V("user", {ids: [${id}]}).outV("buy").sample("all").alias("i")`;
    expect(await sample(g, text(40))).toEqual(await sample(own, text(40)));
    expect((await sample(g, text(5)))[0].i.ids).toEqual(["Ç"]);
  });
});
