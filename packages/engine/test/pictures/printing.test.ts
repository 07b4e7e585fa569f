import { inspect } from "node:util";
import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { ODD_NAMES, tagsOf } from "../../../../test/support/pictures.ts";

async function shop(user = "user", buy = "buy", text = "ann") {
  const g = await graph()
    .node(user, {
      source: [
        { id: text, label: text, [buy]: text, x: [0.5, 1, 2] },
        { id: "bob", label: null, [buy]: "b", x: [0, 0, 0] },
      ],
      label: "label",
      attrs: { [buy]: "string", x: { type: "vector", size: 3 } },
    })
    .edge(buy, { source: [{ src: text, dst: 7, w: 0.1 }], from: user, to: "item", weight: "w" })
    .load();
  const chain = g.V(user).batch(2).alias("u");
  const query = chain
    .each((u) => [u.outE(buy).sample(1).alias("e").inV().alias("i"), u.subgraph(buy, [2]).alias(text)])
    .values();
  const batch = await g.sample(query, { ids: [text, "bob"] });
  const views = [batch, batch.get("u"), batch.get("e"), batch.egoGraph("u"), batch.subGraph(text)];
  const exact = g.V(user).outV(buy).alias("i").paths().limit(3);
  return {
    g,
    query,
    batch,
    views,
    others: [g, chain, query, query.plan, g.dataset(query, { workers: 2 }), exact, g.query(exact)],
  };
}

test("a graph, a query and a batch print as tables", async () => {
  const { views, others } = await shop();
  expect([...others, ...views].map((value) => inspect(value)).join("\n\n")).toMatchInlineSnapshot(`
    "Graph of 3 vertices and 1 edge, version 0, in memory
      vertices  count  ids   label    data
      user      2      text  1 class  buy: string, x: vector(3)
      item      1      int

      edges  count  ends         data
      buy    1      user → item  weight

    Traversal of 1 step
      step  calls
      0     V("user").batch(2).alias("u")
      End it with values() to sample, or with paths() for exact rows.

    Query of 4 steps
      step  from  calls                                          holds                                    at most
      0           V("user").batch(2).alias("u")                  user [2]                                 56 B
      1     0     outE("buy").sample(1).by("random").alias("e")  buy edges [2, 1]                         40 B
      2     1     inV().alias("i")                               item [2, 1]                              24 B
      3     0     subgraph("buy", [2]).alias("ann")              user, item up to 3 vertices and 1 edges  88 B
      Worst-case batch: 208 B (the limit is 2 GiB)

    Plan of 4 steps
      step  from  calls
      0           V("user").batch(2).alias("u")
      1     0     outE("buy").sample(1).by("random").alias("e")
      2     1     inV().alias("i")
      3     0     subgraph("buy", [2]).alias("ann")

    Dataset with seed 0 and 2 workers, before epoch 0
      step  from  calls
      0           V("user").batch(2).alias("u")
      1     0     outE("buy").sample(1).by("random").alias("e")
      2     1     inV().alias("i")
      3     0     subgraph("buy", [2]).alias("ann")

    ExactQuery: a pattern of user, item over buy; at most 3 rows
      Run it with g.query().

    QueryResult: a pattern of user, item over buy; at most 3 rows
      Nothing is read until you await rows() or iterate it.

    Batch 0 of epoch 0
      alias  holds     type        shape               masked  data           ids
      u      vertices  user        [2]                         label, buy, x  ann, bob
      e      edges     buy         [2, 1]              1       weight         ann→7, –
      i      vertices  item        [2, 1]              1                      7, –
      ann    subgraph  user, item  3 vertices, 1 edge          label, buy, x  ann, bob

    Vertices of user [2]
      slot  id   label  buy  x
      0     ann  ann    ann  [0.5, 1, … 1 more]
      1     bob         b    [0, 0, … 1 more]

    Edges of buy [2, 1], 1 masked
      slot  src     dst  weight
      0     ann     7    0.1
      1     masked

    EgoGraph of 2 seeds and 1 hop
      hop  edge  type  shape   masked  data           ids
      ego        user  [2]             label, buy, x  ann, bob
      1    buy   item  [2, 1]  1                      7, –

    SubGraph of 3 vertices, 1 edge, 2 seeds
      vertices  count  seeds  data           ids
      user      2      2      label, buy, x  ann, bob
      item      1      0                     7

      edges    count  by hop  messages     data
      rev_buy  1      1       item → user  weight
      Vertices by hop: 2 + 1"
  `);
});

test("what is released or closed still prints, and says so", async () => {
  const { g, batch, views, others } = await shop();
  batch.release();
  await g.close();
  for (const view of views) expect(inspect(view)).toMatch(/^[\w ]+, released\./);
  expect(others.map((value) => inspect(value))[0]).toMatch(/^Graph of 3 vertices and 1 edge, version 0, closed/);
});

test("users' text stays text, in a terminal and in a notebook", async () => {
  const { views, others } = await shop(`${ODD_NAMES[0]}\u009b`, `${ODD_NAMES[1]}\u001b[2J`, "<a>\r\u202e");
  for (const value of [...views, ...others]) {
    const { "text/html": html, "text/plain": plain } = value[Symbol.for("Jupyter.display")]();
    expect(plain).toBe(inspect(value));
    expect(plain + html).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
    expect(["div", "p", "strong", "table", "tbody", "td", "th", "thead", "tr"]).toEqual(
      expect.arrayContaining(tagsOf(html)),
    );
  }
  expect(inspect(views[1])).toContain("<a>\\x0d\\u202e");
});

test("a plan and an EgoGraph stay plain data", async () => {
  const { query, batch } = await shop();
  expect(structuredClone(query.plan)).toStrictEqual(query.plan);
  expect(Object.keys(batch.egoGraph("u"))).toEqual(["kind", "ego", "hops"]);
});
