import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { RelationalGraph, writeTable } from "../../src/internal.ts";
import { date, day, openShop } from "./shop.ts";

const g = await openShop();
afterAll(() => g.close());
const tables = new RelationalGraph(g);

const examplesOf = (content, options = {}) => tables.examples({ examples: file(content), ...options });
const targetsOf = (made) => [...made.train, ...made.validation, ...made.test].map(({ target }) => target);
const SPLITS = ["train", "Train", "valid", "test"];
const table = (targets, header = "customer_id,when,answer,split") =>
  csv(
    header,
    targets.map((target, at) => [["ann", "bob"][at % 2], date(1 + 3 * at), target, SPLITS[at]]),
  );

test.each([
  [[0, 1, "1.0", 0], "condition", [false, true, true, false]],
  [["True", "false", "NA", "TRUE"], "condition", [true, false, true]],
  [[0, 1.5, "", -2], "number", [0, 1.5, -2]],
  [["red", "NA", "blue", "7"], "class", ["red", "NA", "blue", "7"]],
])("the targets %j are a %s", async (cells, kind, targets) => {
  const made = await examplesOf(table(cells));
  expect(made.question).toEqual({
    entity: { of: "nodes", type: "customer" },
    kind,
    targetName: "answer",
    ownColumns: [],
    horizon: expect.any(Number),
  });
  expect(targetsOf(made)).toEqual(targets);
  expect(made.notes.some((note) => /empty or unknown target: 1 example/.test(note))).toBe(targets.length < 4);
});

test("every format gives the same examples, whatever the order of its rows and columns", async () => {
  const expected = await examplesOf(table([2.5, 1, 0, 4]));
  expect(expected).toMatchObject({
    question: { horizon: 3 * 86_400_000 },
    test: [{ row: 1, time: day(10), target: 4 }],
    testFrom: day(10),
  });
  const rows = [2.5, 1, 0, 4]
    .map((answer, at) => ({ split: SPLITS[at], answer, when: date(1 + 3 * at), CustomerID: ["ann", "bob"][at % 2] }))
    .reverse();
  const parquet = join(folder(), "examples.parquet");
  const columns = Object.keys(rows[0]).map((name) => ({ name, type: name === "answer" ? "float" : "text" }));
  await writeTable(parquet, columns, [columns.map(({ name }) => rows.map((row) => row[name]))]);
  const spreadsheet = [
    ";split;answer;when;CustomerID",
    ...rows.map((row, at) => [at, ...Object.values(row)].join(";").replace(".", ",")),
  ];
  for (const examples of [
    parquet,
    file(rows.map((row) => JSON.stringify(row)).join("\n"), "e.jsonl"),
    file(spreadsheet.join("\r\n")),
  ])
    expect(await tables.examples({ examples }), examples).toEqual(expected);
});

test("without a column of splits, times decide", async () => {
  const content = table([1, 2, 3, 4]).replace(/,\w+$/gm, "");
  const made = await examplesOf(content, { validationFrom: date(4), testFrom: date(10) });
  expect([made.train, made.validation, made.test].map(({ length }) => length)).toEqual([1, 2, 1]);
  expect((await examplesOf(content)).train).toHaveLength(2);
});

test("a question says what the examples are of, and supplies targets that they lack", async () => {
  const predict = "PREDICT COUNT(orders.*, 0, 3) FOR EACH customers";
  const given = await examplesOf(table([0, 1, 1, 0]), { predict });
  expect([given.question.text, given.question.kind, targetsOf(given)]).toEqual([predict, "number", [0, 1, 1, 0]]);
  const bare = csv("id,time", [
    ["ann", date(1)],
    ["bob", date(5)],
    ["cat", date(17)],
    ["ann", date(18)],
  ]);
  expect(targetsOf(await examplesOf(bare, { predict }))).toEqual([1, 2, 0]);
  const lists = `${table(["0 1", 2, 1, "2 0"], "customer_id,date,sku,split")}ann,${date(1)},2,train\n`;
  const ranked = await examplesOf(lists, { predict: "PREDICT LIST_DISTINCT(orders.sku, 0, 3) FOR EACH customers" });
  expect(targetsOf(ranked)).toEqual([[0, 1, 2], [2], [1], [2, 0]]);
});

test("a target that is a column of the example's own row is marked as one", async () => {
  const made = await examplesOf(
    csv("order_id,gift", [
      [0, 0],
      ["1.0", 1],
      [2, 0],
    ]),
  );
  expect(made.question).toMatchObject({ ownColumns: ["gift"], kind: "condition" });
  expect(made.validation).toEqual([{ row: 1, time: day(2), target: true }]);
});

test.each([
  [`zed,${date(1)},1,train`, {}, /1 of 5 rows name an id that "customers" lacks, such as "zed"/],
  [`cat,${date(8)},1,train`, {}, /1 training example is no earlier than the first held-out one, of 2024-01-07/],
  [`ann,${date(1)},1,train`, {}, /1 example has the same key and time/],
  ["", { predict: "PREDICT COUNT(orders.*, 0, 4) FOR EACH customers" }, /windows of 1 training example end after/],
])("the row %j with %j brings a warning", async (row, options, warning) => {
  expect((await examplesOf(table([0, 1, 1, 0]))).warnings).toEqual([]);
  expect((await examplesOf(table([0, 1, 1, 0]) + row, options)).warnings.join("\n")).toMatch(warning);
});

test.each([
  [table([0, 1], "who,when,answer,split"), /none of its columns.*Choose from "id", "sku", "order_id"/],
  [csv("order_id,sku,date,y", [[1, 1, date(1), 1]]), /key could be "sku" of "products" or "order_id" of "orders"/],
  [csv("id,date,a,b", [["ann", date(1), 1, 1]]), /target could be any of "a" and "b"/],
  [csv("id,from,to,y", [["ann", date(1), date(2), 1]]), /time could be any of "from" and "to"/],
  [csv("id,y", [["ann", 1]]), /no column has the examples' times/],
  [csv("id,time,y", [["ann", 3, 1]]), /has plain numbers, but the graph's times are dates/],
  [csv("id,time", [["ann", date(1)]]), /no column is left for the target/],
  [csv("id,time,y", [["zed", date(1), 1]]), /Column "id" must hold its ids/],
  [csv("id,time,y", []), /no examples in it/],
  [table(["", ""]), /no row that can be used has a target/],
  [table([1, 2]).replace(/train/gi, "test"), /no training examples/],
  [table([1, 2]).replace("Train", "tarin"), /row 3, column "split": "tarin" is no split/],
  [table([1, 2]).replace(date(4), "soon").replace("when", "date"), /row 3, column "date": "soon"/],
  [table([1, 2, "x", 4]), /row 4, column "answer": "x" is no number/],
  [table(["$1", "$2"]), /Remove the "\$"/],
])("%j is refused with the cause", async (content, problem) => {
  await expect(examplesOf(content)).rejects.toThrow(problem);
});

test("targets that do not fit the question are refused", async () => {
  const predict = "PREDICT COUNT(orders.*, 0, 3) > 0 FOR EACH customers";
  await expect(examplesOf(table([0, 2]), { predict })).rejects.toThrow(/true or false, but column "answer" has "2"/);
});
