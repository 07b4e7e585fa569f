// Compiled, never run. Each line under a directive must fail to compile, and every other line must pass.
import { graph, gt, has, openGraph } from "hopgraph";
import { NodeClassifier, toTensors } from "hopgraph/nn";

await using g = await graph()
  .node("user", {
    source: "users.csv",
    idType: "int",
    attrs: { age: "float", city: { type: "string", buckets: 1000, dim: 8 } },
  })
  .node("item", { source: "items.csv", idType: "text", attrs: { x: { type: "vector", size: 100 } } })
  .edge("buy", { source: "buys.csv", from: "user", to: "item", attrs: { price: "float" } })
  .edge("visits", { source: "visits.csv", from: "user", to: "shop", directed: false })
  .load();

const query = g
  .V("user", { split: "train" })
  .batch(512)
  .alias("u")
  .each((u) => [
    u.subgraph("buy", [2]).alias("around"),
    u.outV("visits").sample(1).outV("visits").sample(1).alias("others"),
  ])
  .outV("buy")
  .sample(10)
  .select("x")
  .alias("items")
  .inV("buy")
  .sample(5)
  .alias("peers")
  .values();

for await (using batch of g.dataset(query)) {
  batch.get("u").ids satisfies BigInt64Array;
  batch.get("others").attrs.age.values satisfies Float32Array;
  batch.get("items").ids satisfies readonly (string | null)[];
  batch.get("peers").attrs.city.vocabulary satisfies readonly string[];
  toTensors(batch.egoGraph("u", ["items", "peers"])).hops;
  toTensors(batch.subGraph("around")).block(0);
  // @ts-expect-error: no such alias
  batch.get("item");
  // @ts-expect-error: an attribute of another type
  batch.get("items").attrs.age;
  // @ts-expect-error: not a subgraph
  batch.subGraph("u");
  // @ts-expect-error: not vertices
  batch.egoGraph("around");
}

const edges = g.E("buy", { reverse: true }).select("price").alias("e").outV().inV("buy").sample(1).alias("v").values();
for await (const batch of g.dataset(edges)) batch.get("e").dst satisfies BigInt64Array;

const links = g
  .E("buy")
  .temporal({ window: 5 })
  .each((e) => [
    e.inV().alias("item"),
    e.outV().outNeg("buy").sample(4).by("in_degree").filter("item").alias("wrong"),
    e.inV().inE("buy").has("price", gt(3)).sample(2).pad("circular").alias("bought").otherV().alias("buyer"),
    e.subgraph("buy", { buy: [2] }, { distances: true }).alias("enclosing"),
  ])
  .values();
const one = await g.sample(links, { ids: [1] });
one.get("wrong").ids satisfies readonly (string | null)[];
one.get("bought").dst satisfies BigInt64Array;
one.get("buyer").attrs.age;
one.batchGraph("enclosing").graphIndex satisfies Int32Array;
(await g.lookup("item", ["A"])).attrs.x.size satisfies number;
// @ts-expect-error: buy does not start at items
g.V("item").outNeg("buy");
// @ts-expect-error: otherV follows edges
g.V("item").otherV();
// @ts-expect-error: no such field
g.V("user").has("agee", 3);
// @ts-expect-error: no such edge type
g.V("user").randomWalk(["buy", "sell"], { length: 2 });

new NodeClassifier(g, query);
g.V("shop");
// @ts-expect-error: no such vertex type
g.V("usr");
// @ts-expect-error: no such edge type
g.V("user").outV("bye");
// @ts-expect-error: buy does not start at items
g.V("item").outV("buy");
// @ts-expect-error: buy does not end at users
g.V("user").inV("buy");
// @ts-expect-error: a hop from vertices needs an edge type
g.V("user").outV();
// @ts-expect-error: a hop cannot start at edges
g.E("buy").outV("buy");
// @ts-expect-error: no such strategy
g.V("user").outV("buy").by("best");
// @ts-expect-error: no such attribute
g.V("user").select("x");
// @ts-expect-error: no such option
graph().node("user", { source: "users.csv", lable: "y" });

await g.query(g.V("user").has("age", gt(30)).alias("a").outV("buy").alias("b").paths().limit(5)).rows();
g.V("user", { ids: [1] }).reach({ edge: "buy", direction: "both" }, 4, has("id", 9));
g.match([["?u", "buy", "A"]]).count();
await g.createIndex("user", "age");
await g.compress("buy");
// @ts-expect-error: no such edge type
g.V("user").bfs("bye", 2);
// @ts-expect-error: no such edge type
g.match([["?u", "bye", "?i"]]);
// @ts-expect-error: no such type
await g.createIndex("usr", "age");
// @ts-expect-error: no such edge type
await g.compress("user");
// @ts-expect-error: a sampling query has batches, not rows
g.query(query);

const opened = await openGraph("graph.json");
const anyNames = opened.V("a").alias("v").outV("b").sample(2).inV("c").sample(2).select("d").alias("n").values();
for await (const batch of opened.dataset(anyNames)) batch.get("n").ids;
for await (const batch of opened.dataset(opened.parse("…"))) batch.egoGraph("anything");

const joined = await graph()
  .node("user", { source: "users.csv", join: [{ source: "ages.csv", attrs: { age: "float" } }] })
  .load();
(await joined.lookup("user", [1])).attrs.age.values satisfies Float32Array;
// @ts-expect-error: no table gives it
joined.V("user").select("height");

const windows = g.V("user").temporal();
const history = windows
  .windowAggregate("buy", {
    windows: ["7d", 5, { latest: 2 }],
    aggregates: ["count", { sum: "buy.price", as: "spend" }],
  })
  .alias("history")
  .values();
(await g.sample(history, { ids: [1] })).get("history").values satisfies Float64Array;
// @ts-expect-error: no type has this attribute
windows.windowAggregate("buy", { aggregates: [{ sum: "cost" }] });
// @ts-expect-error: a sum needs a field
windows.windowAggregate("buy", { aggregates: ["sum"] });
// @ts-expect-error: months differ in length
windows.windowAggregate("buy", { windows: ["1 month"] });

await using tables = await graph()
  .node("line", { source: { sqlite: "shop.db", table: "lines" }, id: ["order", "n"], attrs: { due: "date" } })
  .node("visit", { source: { duckdb: "shop.duckdb", query: "FROM visits" }, id: false })
  .load();
(await tables.lookup("line", ["7|2"])).attrs.due.type satisfies "int";
// @ts-expect-error: a source has a table or a query
graph().node("line", { source: { sqlite: "shop.db" } });
