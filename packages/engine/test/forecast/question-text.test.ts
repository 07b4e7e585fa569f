import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { explainQuestion, graph, questionBuilder } from "../../src/index.ts";
import { RelationalGraph } from "../../src/internal.ts";
import { openShop } from "./shop.ts";

const g = await openShop();
afterAll(() => g.close());
const q = questionBuilder(g);

const planOf = async (predict) => (await new RelationalGraph(g).examples({ predict: String(predict) })).question;
const COUNT = "PREDICT COUNT(orders.*, 0, 2)";

test.each([
  // The caret stands before the place that is shown.
  ["^PREDCT COUNT(orders.*, 0, 2) FOR EACH customers", /Expected PREDICT/],
  ["^", /Expected PREDICT, found the end/],
  [`${COUNT}^`, /Expected FOR EACH, found the end/],
  [`${COUNT} FOR EACH customers ^LIMIT 3`, /Expected WHERE, AND, OR/],
  ["PREDICT COUNT(orders.*, 0^) FOR EACH customers", /Expected ",".*written as SUM/],
  ["PREDICT COUNT(orders^, 0, 2) FOR EACH customers", /Expected "\.".*written as SUM/],
  [`${COUNT} > ^FOR EACH customers`, /Expected a number, text/],
  [`${COUNT} > ^1e999 FOR EACH customers`, /too large/],
  [`${COUNT} FOR EACH customers WHERE country = ^'NZ`, /never closed/],
  [`${COUNT} FOR EACH customers WHERE country = ^NULL`, /Write IS NULL/],
  [`${COUNT} FOR EACH customers WHERE country = ^NZ`, /put it in single quotes/],
  [`${COUNT} FOR EACH customers WHERE country IN (^)`, /Expected a number or text/],
  ["PREDICT COUNT(order^-items.*, 0, 2) FOR EACH customers", /name with such characters in double quotes/],
  ["PREDICT ^MEAN(orders.gift, 0, 2) FOR EACH customers", /Unknown aggregate.*"AVG".*"LIST_DISTINCT"/],
  [
    "PREDICT COUNT(^ordrs.*, 0, 2) FOR EACH customers",
    /Did you mean "orders"\? Choose from "customers", "products", "orders", "gifts"/,
  ],
  ["PREDICT SUM(orders.^gif, 0, 2) FOR EACH customers", /Did you mean "gift"\? Choose from "unit price"/],
  ["PREDICT SUM(orders.^channel, 0, 2) FOR EACH customers", /SUM needs a column of numbers.*"unit price", "gift"\./],
  ["PREDICT SUM(^orders.*, 0, 2) FOR EACH customers", /SUM needs a column of numbers/],
  ["PREDICT COUNT(orders.*, 0, 2, ^months) FOR EACH customers", /"hours", "days", "weeks"/],
  ["PREDICT COUNT(orders.*, ^-1, 2) FOR EACH customers", /lies in the future/],
  ["PREDICT COUNT(orders.*, 2, ^2) FOR EACH customers", /end after it starts/],
  [`${COUNT} FOR EACH customers WHERE COUNT(orders.*, -5, ^1) > 0`, /condition on the past/],
  [`${COUNT} FOR EACH customers WHERE ^COUNT(orders.*, -5, 0)`, /is no condition/],
  [`${COUNT} FOR EACH customers WHERE ^orders.gift = 1`, /use an aggregate/],
  [`${COUNT} FOR EACH customers WHERE rank = ^'high'`, /holds numbers, and cannot be compared/],
  [`${COUNT} FOR EACH customers WHERE rank = ^customers.country`, /holds numbers, but "country" holds text/],
  [`${COUNT} FOR EACH products WHERE ^tags = 'a'`, /holds a list/],
  [`${COUNT} FOR EACH customers.^country`, /is no key of "customers". Choose from "id"/],
  [`${COUNT} RANK TOP ^3 FOR EACH customers`, /is for a LIST_DISTINCT/],
  ["PREDICT LIST_DISTINCT(orders.sku, 0, 2) RANK TOP ^0 FOR EACH customers", /whole number from 1/],
  ["PREDICT ^LIST_DISTINCT(orders.sku, 0, 2) = 1 FOR EACH customers", /cannot be compared/],
  ["PREDICT COUNT(orders.* WHERE placed > ^'2024-02-30', 0, 2) FOR EACH customers", /Write a date as/],
  ["PREDICT COUNT(orders.* WHERE ^COUNT(gifts.*, 0, 1) > 0, 0, 2) FOR EACH customers", /inside another/],
  ["PREDICT ^MAX(orders.placed, 0, 2) FOR EACH customers", /date cannot be predicted/],
  ["PREDICT COUNT(^gifts.*, 0, 2) FOR EACH customers", /VIA giver or VIA taker/],
  ["PREDICT COUNT(gifts.* VIA ^givr, 0, 2) FOR EACH customers", /Did you mean "giver"/],
  [
    "PREDICT COUNT(gifts.* VIA giver WHERE ^customers.rank = 1, 0, 2) FOR EACH customers",
    /gifts.giver.rank or gifts.taker.rank/,
  ],
  [
    "PREDICT COUNT(^gifts.*, 0, 2) FOR EACH products",
    /No key of "gifts" leads to "products". Choose from "orders", "likes"/,
  ],
  ["PREDICT COUNT(^likes.*, 0, 2) FOR EACH customers", /"likes" has no times/],
  ["PREDICT ^customers.rank FOR EACH customers", /has no times.*--task node/],
  ["PREDICT ^orders.order_id FOR EACH orders", /always known/],
  [`${COUNT}\n FOR EACH ^custmers`, /line 2, column 11: Unknown table/],
])("%s is refused at the caret", async (marked, problem) => {
  const { message, code } = await explainQuestion(g, { predict: marked.replace("^", "") }).catch((error) => error);
  const [first, line, caret] = message.split("\n");
  expect(code).toMatch(/^(QUERY_SYNTAX|INVALID_QUERY)$/);
  expect(first).toMatch(problem);
  expect(line.slice(caret.indexOf("^"))).toBe(marked.split("^")[1].slice(0, 60));
});

test.each(["(", "NOT ", "NOT ("])("a question of many times %j is refused before it is parsed", async (opener) => {
  await expect(planOf(`PREDICT ${opener.repeat(20_000)}`)).rejects.toThrow(/nests deeper/);
});

test("keywords and names ignore case, and a table or a column goes by either of its names", async () => {
  const examplesOf = async (predict) => (await explainQuestion(g, { predict, show: Infinity })).train.examples;
  const expected = await examplesOf(
    `PREDICT SUM(orders."unit price", 0, 2, days) FOR EACH customers.id WHERE customers.country = 'O''Neill'`,
  );
  expect(expected.map(({ id }) => id)).toEqual(Array(7).fill("bob"));
  for (const text of [
    'predict sum(ORDER.price, 0, 48, Hours) for each Customer where country == "O\'Neill";',
    "PREDICT SUM(`orders`.`unit price`, 0, 2, day) FOR EACH orders.customer_id WHERE 2 = rank",
    "PREDICT SUM(orders.price VIA by, 0, 2) FOR EACH customers WHERE vip = FALSE",
  ])
    expect(await examplesOf(text), text).toEqual(expected);
});

test("the builder gives text, and that text's plan", async () => {
  const deli = q
    .column("product", "department")
    .within(["DELI", "it's"])
    .and(q.column("order", "time").gte(new Date(0)));
  const built = q
    .predict(
      q
        .count("order", [0, 2, "days"], { where: deli })
        .eq(0)
        .or(q.sum("gift", "weight", [0, 1], { via: "src" }).gt(1))
        .not(),
    )
    .forEach("customer")
    .where(q.count("order", [-Infinity, 0]).gt(0).or(q.column("customer", "country").isNull().not()))
    .where(q.max("order", "price", [-9, 0]).lte(q.column("customer", "rank")));
  const text =
    "PREDICT NOT (COUNT(order.* WHERE product.department IN ('DELI', 'it''s') AND order.time >= '1970-01-01T00:00:00.000Z', 0, 2, days) = 0" +
    " OR SUM(gift.weight VIA src, 0, 1) > 1) FOR EACH customer" +
    " WHERE (COUNT(order.*, -INF, 0) > 0 OR customer.country IS NOT NULL) AND MAX(order.price, -9, 0) <= customer.rank";
  expect(String(built)).toBe(text);
  expect(await planOf(built)).toMatchObject({ text, kind: "condition", horizon: 2 * 86_400_000, ownColumns: [] });
  const list = q.listDistinct("order", "of", [0, 2]);
  expect((await planOf(q.predict(list).forEach("customer"))).ranking).toMatchObject({
    top: 10,
    column: "sku",
    key: { name: "customer_id" },
  });
  expect((await planOf(q.predict(list, { top: 3 }).forEach("customer"))).ranking.top).toBe(3);
});

test("a column that the manifest leaves out is told from one that the table lacks", async () => {
  await using own = await openShop({ "products.csv": "sku,department,tags,brand\n0,DELI,a,b\n" });
  const predict = `${COUNT} FOR EACH products WHERE brand = 'b'`;
  await expect(explainQuestion(own, { predict })).rejects.toThrow(/was not loaded. Add it to the "attrs" of "product"/);
});

test("the builder refuses a mistake when it is made", () => {
  expect(() => q.predict(q.avg("order", "prize", [0, 2])).forEach("customer")).toThrow(/no column "prize".*\^/s);
  expect(() => q.count("order", [0, Number.NaN])).toThrow(/A window is/);
  expect(() => q.count("order", [0, 1], { were: 1 })).toThrow(/Did you mean "where"/);
  expect(() => q.count("order", [0, 1], { where: "gift = 1" })).toThrow(/Expected a condition/);
  expect(() => q.count("order", [0, 1]).eq(null)).toThrow(/to compare with/);
  expect(() => q.predict("COUNT")).toThrow(/Expected a column, an aggregate/);
});

test("any name and any text survive being printed and parsed", async () => {
  const pieces = ["'", '"', "`", "\\", " ", ".", "a", "é", "図", "1", "*", "\n", ")", "in", "NOT", "rank", "Via", "-"];
  const word = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 3 }).map((parts) => parts.join(""));
  const name = word.filter((text) => text.trim() === text);
  await fc.assert(
    fc.asyncProperty(name, name, word, async (table, column, value) => {
      const source = [0, 1, 2, 3, 4].map((at) => ({ src: 0, dst: 0, at, text: at % 2 ? value : "other" }));
      await using own = await graph()
        .edge(table, {
          source,
          from: "u",
          to: "v",
          time: "at",
          attrs: { [column]: { type: "string", column: "text" } },
        })
        .load();
      const b = questionBuilder(own);
      const built = b.predict(b.count(table, [0, 1], { where: b.column(table, column).eq(value) })).forEach("u");
      const { question, train } = await explainQuestion(own, { predict: built });
      expect(question).toBe(String(built));
      expect(train.examples.map(({ target }) => target)).toEqual([1, 0]);
    }),
  );
});
