import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { csv, folder } from "../../../test/support/files.ts";
import { hopgraph } from "../../../test/support/processes.ts";
import { shopHistory } from "../../../test/support/shop-history.ts";

test("a folder of tables becomes a forecast in two commands, and a third uses it", () => {
  const { people, orders } = shopHistory(0, { customers: 80, days: 100 });
  const shop = folder({
    "customers.csv": csv(
      "customer_id,plan,birth_date",
      people.map(({ id, plan, born }) => [id, plan, born]),
    ),
    "depots.csv": csv("depot_id,floors", [
      [0, 1],
      [1, 4],
      [2, 2],
    ]),
    "orders.csv": csv(
      "order_id,customer_id,depot_id,price,ordered_at",
      orders.map(({ id, customer, depot, price, at }) => [id, customer, depot, price, new Date(at).toISOString()]),
    ),
  });
  const [manifest, run, forecasts] = ["graph.json", "run", "churn.csv"].map((name) => join(folder(), name));
  hopgraph("init", shop, "--out", manifest);
  const question = "PREDICT COUNT(orders.*, 0, 7, days) = 0 FOR EACH customers.customer_id";
  const splits = ["--validation-from", "2024-03-18", "--test-from", "2024-03-25"];
  const trained = hopgraph(
    "train",
    manifest,
    "--predict",
    question,
    ...splits,
    "--out",
    run,
    "--epochs",
    "5",
    "--json",
  );
  const { task, test: scores, baselines } = JSON.parse(trained.stdout);
  expect({ task, count: scores.count }).toEqual({ task: "forecast", count: 160 });
  expect(scores.auc).toBeGreaterThan(0.85);
  expect(baselines.lastWindow.auc).toBeGreaterThan(0.7);

  hopgraph("predict", run, manifest, "--at", "2024-04-01", "--ids", "1", "2", "--explain", "--out", forecasts);
  const [header, busy, idle] = readFileSync(forecasts, "utf8").split("\n");
  expect(header).toBe("id,time,label,probability,attributes,neighbours");
  expect(busy).toMatch(/^1,2024-04-01,0,0\.[0-4].*orders/);
  expect(idle).toMatch(/^2,2024-04-01,1,0\.[5-9]/);
});
