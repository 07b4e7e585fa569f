// Compiled, never run. Each line under a directive must fail to compile, and every other line must pass.
import { explainQuestion, graph, openGraph, questionBuilder } from "hopgraph";

await using g = await graph()
  .node("user", { source: "users.csv", attrs: { age: "float", city: "string" } })
  .edge("buy", { source: "buys.csv", from: "user", to: "item", time: "at", attrs: { price: "float", shop: "string" } })
  .load();

const q = questionBuilder(g);
const spend = q.sum("buy", "price", [0, 28, "days"], { where: q.column("buy", "shop").eq("web"), via: "src" });
await explainQuestion(g, { predict: q.predict(spend.gt(10)).forEach("user").where(q.column("user", "age").gte(18)) });
q.predict(q.listDistinct("buy", "dst", [0, 7]), { top: 5 }).forEach("user");

// @ts-expect-error: no such table
q.count("buys", [0, 7]);
// @ts-expect-error: no such column
q.column("user", "price");
// @ts-expect-error: text has no sum
q.sum("buy", "shop", [0, 7]);
// @ts-expect-error: no such unit
q.count("buy", [0, 7, "months"]);
// @ts-expect-error: no such entity
q.predict(spend).forEach("users");
// @ts-expect-error: an amount is no condition
q.predict(spend).forEach("user").where(spend);

const any = questionBuilder(await openGraph("graph.json"));
any.predict(any.avg("orders", "price", [0, 7], { via: "customer_id" })).forEach("customers");
