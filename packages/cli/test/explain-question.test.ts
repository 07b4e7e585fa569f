import { expect, test } from "vitest";
import { file } from "../../../test/support/files.ts";
import { hopgraph } from "../../../test/support/processes.ts";
import { shopManifest } from "../../engine/test/forecast/shop.ts";

const manifest = shopManifest();
const QUESTION = "PREDICT COUNT(orders.*, 0, 4, days) = 0 FOR EACH customers.id";

test("explain shows a question's task, moments, counts and examples, as text and as JSON", () => {
  const { stdout } = hopgraph("explain", manifest, QUESTION);
  expect(stdout).toMatch(
    /binary classification.*4 days apart.*train +6 +2 +2024-01-04 +2024-01-08 +33.3% true.*test +cat +2024-01-16 +true/s,
  );
  const flags = [
    "--predict",
    QUESTION,
    "--validation-from",
    "2024-01-05",
    "--test-from",
    "2024-01-09",
    "--show",
    "1",
    "--json",
  ];
  expect(JSON.parse(hopgraph("explain", manifest, ...flags).stdout)).toMatchObject({
    task: "binary",
    validation: { count: 3, examples: [{ id: "bob", time: "2024-01-05", target: false }] },
    test: { count: 6, positives: 2 },
  });
});

test("explain takes examples alone", () => {
  const examples = file("id,date,spend,split\nann,2024-01-01,2,train\nbob,2024-01-08,3,test\n");
  expect(hopgraph("explain", manifest, "--examples", examples).stdout).toMatch(
    /regression.*warning: There are no validation examples/s,
  );
});

test.each([
  [[QUESTION.replace("orders", "ordres")], /Did you mean "orders".*\n {2}PREDICT COUNT\(ordres.*\n {16}\^\n$/],
  [[QUESTION, "--test-from", "2024-03-01"], /Set --test-from to 2024-01-16 or earlier/],
  [[QUESTION, "--analyze"], /A question takes only/],
  [['g.V("customer")', "--json"], /are for a question/],
  [[], /nothing to explain/],
])("explain refuses %j", (args, problem) => {
  expect(hopgraph("explain", manifest, ...args)).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(problem),
  });
});
