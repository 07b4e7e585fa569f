import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { tableFromIPC, tableToIPC } from "apache-arrow";
import { afterAll, describe, expect, test } from "vitest";
import { firstBatch, sample, shop, simpleGraph } from "../../../../test/support/graphs.ts";

const g = await shop();
afterAll(() => g.close());
const QUERY = 'V("user").alias("u").outV("buy").sample(2).by("random_without_replacement").alias("i")';

const plain = (table) =>
  JSON.parse(JSON.stringify(table.toArray(), (_, value) => (typeof value === "bigint" ? `${value}n` : value)));
const roundTrip = (table) => tableFromIPC(tableToIPC(table));

test("JSON is flat, null where masked or missing, and exact", async () => {
  expect(await sample(g, QUERY)).toEqual([
    {
      u: {
        ids: [40, 70, 10],
        shape: [3],
        label: ["yes", "no", null],
        attrs: {
          age: [31.5, null, 20],
          city: ["Oslo", "Lima", "Oslo"],
          tags: [["a", "b"], ["b"], []],
          visits: [3, "9007199254740993", null],
        },
      },
      i: {
        ids: ["A", "B", "B", null, null, null],
        shape: [3, 2],
        attrs: {
          x: [1, 2, 3, 4, 3, 4, ...Array(6).fill(null)],
          words: [
            [
              [0, 0.5],
              [3, 2],
            ],
            [],
            [],
            null,
            null,
            null,
          ],
        },
      },
    },
  ]);
});

describe("Arrow", () => {
  test("a result has a row for each slot", async () => {
    const batch = await firstBatch(g, QUERY);
    expect(plain(roundTrip(batch.get("u").toArrow()))[1]).toEqual({
      ids: "70n",
      index: 1,
      label: "no",
      age: null,
      city: "Lima",
      tags: ["b"],
      visits: "9007199254740993n",
    });
    const items = plain(roundTrip(batch.get("i").toArrow()));
    expect(items[0]).toEqual({
      ids: "A",
      index: 0,
      x: [1, 2],
      words: [
        { index: 0, value: 0.5 },
        { index: 3, value: 2 },
      ],
    });
    expect(items.slice(3)).toEqual(Array(3).fill({ ids: null, index: null, x: null, words: null }));
  });

  test("views, tables and graph forms share one memory", async () => {
    const batch = await firstBatch(g, QUERY, { workers: 1 });
    batch.egoGraph("u").hops[0].vertices.attrs.x.values[0] = 99;
    batch.get("u").ids[0] = 5n;
    const [slots, whole] = [batch.get("i").toArrow(), batch.toArrow()];
    batch.get("i").attrs.x.values[1] = 98;
    expect([...slots.getChild("x").get(0)]).toEqual([99, 98]);
    expect([...whole.get(0).i.attrs.x.get(0)]).toEqual([99, 98]);
    expect(whole.get(0).u.ids.get(0)).toBe(5n);
  });

  test("a batch is one row, with its plan in the metadata", async () => {
    const query = g.parse(
      `${QUERY}.inV("buy").sample("all").select("age").aggregate("sum").alias("m").subgraph("follows", [1]).select().alias("s")`,
    );
    const table = roundTrip((await firstBatch(g, query)).toArrow());
    expect(JSON.parse(table.schema.metadata.get("hopgraph.plan"))).toEqual(query.plan);
    expect(table.schema.metadata.get("hopgraph.format")).toBe("1");
    expect(plain(table)).toMatchObject([
      {
        i: { ids: ["A", "B", "B", null, null, null], shape: [3, 2] },
        m: { offsets: [0, 1, 3, 5, 5, 5, 5], attrs: { age: [31.5, 31.5, 31.5, 0, 0, 0] } },
        s: { edges: { rev_follows: { edgeIndex: [2, 2, 2, 0, 1, 3] } } },
      },
    ]);
  });

  test("an aggregated hop has a row for each vertex that it started from", async () => {
    const rows = plain(roundTrip((await firstBatch(g, `${QUERY}.aggregate("mean")`)).get("i").toArrow()));
    expect(rows.map(({ ids, x }) => [ids, x])).toEqual([
      [
        ["A", "B"],
        [2, 3],
      ],
      [
        ["B", null],
        [3, 4],
      ],
      [
        [null, null],
        [0, 0],
      ],
    ]);
  });
});

test("after release every accessor throws, and a clone lives on", async () => {
  const batch = await firstBatch(g, `${QUERY}.subgraph({edge: "buy", direction: "in"}, [1]).alias("s")`);
  const [copy, json, users, ego, sub] = [
    batch.clone(),
    batch.toJSON(),
    batch.get("u"),
    batch.egoGraph("u"),
    batch.subGraph("s"),
  ];
  new Uint8Array(users.index.buffer).fill(255);
  batch.release();
  batch.release();
  const reads = [
    () => batch.get("u"),
    () => batch.toArrow(),
    () => batch.clone(),
    () => users.ids,
    () => ego.hops[0].vertices.mask,
    () => sub.edges,
  ];
  for (const read of reads) expect(read).toThrow(expect.objectContaining({ code: "BATCH_RELEASED" }));
  expect(copy.toJSON()).toEqual(json);
});

test("two columns over one buffer can be sent between threads, and the graph is never detached", async () => {
  const expected = await sample(g, QUERY);
  for (const workers of [0, 2]) {
    const batch = await firstBatch(g, QUERY, { workers });
    const { ids, index } = batch.get("u");
    expect(ids.buffer).toBe(index.buffer);
    const { port1, port2 } = new MessageChannel();
    port1.postMessage({ ids, index }, [ids.buffer]);
    const { message } = receiveMessageOnPort(port2);
    port1.close();
    expect([[...message.ids], [...message.index]]).toEqual([
      [40n, 70n, 10n],
      [0, 1, 2],
    ]);
    batch.release();
    expect(await sample(g, QUERY, { workers })).toEqual(expected);
  }
});

describe("egoGraph", () => {
  test("three vertices and no edges are fully masked, and a SubGraph keeps their count", async () => {
    await using empty = await simpleGraph(3, []);
    const batch = await firstBatch(
      empty,
      'V("v").alias("v").each(v => [v.outV("e").sample(2).alias("n"), v.subgraph("e", [2]).alias("s")])',
    );
    expect([...batch.egoGraph("v").hops[0].vertices.mask]).toEqual([0, 0, 0, 0, 0, 0]);
    expect(batch.subGraph("s")).toMatchObject({ numNodes: 3, numEdges: 0, edgeIndex: new Int32Array() });
  });

  test("follows the only chain of hops, or the one named", async () => {
    const batch = await firstBatch(
      g,
      'V("user").alias("u").each(u => [u.outV("buy").sample(2).alias("i").inV("buy").sample(3).alias("p"), u.outV("follows").sample(1).alias("f")])',
    );
    expect(() => batch.egoGraph("u")).toThrow(/branches into "i" and "f"/);
    expect(() => batch.egoGraph("u", ["p"])).toThrow(/"p" is not a hop from "u"/);
    expect(() => batch.get("q")).toThrow(/Unknown alias "q"/);
    expect(
      batch.egoGraph("u", ["i", "p"]).hops.map(({ edge, vertices }) => [edge, vertices.type, vertices.shape]),
    ).toEqual([
      ["buy", "item", [3, 2]],
      ["buy", "user", [6, 3]],
    ]);
    expect(batch.egoGraph("i").hops).toHaveLength(1);
  });
});
