import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { range } from "./graphs.ts";

const DAY = 86_400_000;
const START = Date.UTC(2024, 0, 1);
export const dayOf = (day) => START + day * DAY;

/**
 * Customers who each order at a rate of their own, from a few products of their own. An order's delay follows its depot's
 * trouble on that day, and its `late` copies its delay.
 */
export function shopHistory(seed = 0, { customers = 120, days = 160 } = {}) {
  const rng = new Rng(seed);
  const people = range(customers).map((id) => ({
    id,
    every: id % 2 ? 2 : 30,
    plan: `p${rng.below(3)}`,
    born: new Date(dayOf(-9000 - rng.below(9000))).toISOString(),
  }));
  const trouble = range(Math.ceil(days / 5)).map(() => range(3).map(() => 40 * rng.below(2)));
  const orders = range(days)
    .flatMap((day) => people.filter(({ every }) => rng.below(every) === 0).map(({ id }) => [day, id]))
    .map(([day, customer], id) => {
      const depot = rng.below(3);
      const delay = trouble[Math.floor(day / 5)][depot] + rng.below(10);
      const at = dayOf(day) + 3_600_000 * rng.below(24);
      const product = (3 * customer + rng.below(3)) % 90;
      return { id, customer, product, depot, at, price: 1 + rng.below(9), delay, late: delay + rng.below(2) };
    });
  return { people, orders };
}

const isoRows = (orders) => orders.map((row) => ({ ...row, at: new Date(row.at).toISOString() }));

/** Orders are vertices with three keys, or else edges from a customer to a product. */
export function loadShop({ people, orders }, form = "vertices", extend = (builder) => builder) {
  const source = isoRows(orders);
  const attrs = { price: "float", delay: "float", late: "float" };
  const base = graph()
    .node("customers", { source: people, attrs: { plan: "string", born: "date" } })
    .node("products", { source: range(90).map((id) => ({ id, shelf: `s${id % 4}` })), attrs: { shelf: "string" } });
  if (form === "edges") {
    const ends = { from: "customers", to: "products", src: "customer", dst: "product" };
    return extend(base.edge("orders", { source, ...ends, time: "at", attrs })).load();
  }
  const key = (dst, to) => ({ source, from: "orders", to, src: "id", dst, time: "at" });
  return extend(
    base
      .node("depots", { source: range(3).map((id) => ({ id })) })
      .node("orders", { source, time: "at", attrs })
      .edge("by", key("customer", "customers"))
      .edge("of", key("product", "products"))
      .edge("at", key("depot", "depots")),
  ).load();
}

export const QUESTIONS = {
  churn: "PREDICT COUNT(orders.*, 0, 10, days) = 0 FOR EACH customers.id",
  spend: "PREDICT SUM(orders.price, 0, 10, days) FOR EACH customers.id",
  products: "PREDICT LIST_DISTINCT(orders.product, 0, 10, days) RANK TOP 3 FOR EACH customers.id",
  delay: "PREDICT orders.delay FOR EACH orders",
};
