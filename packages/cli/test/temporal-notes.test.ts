import { expect, test } from "vitest";
import { file } from "../../../test/support/files.ts";
import { hopgraph } from "../../../test/support/processes.ts";

const manifest = file(
  JSON.stringify({
    nodes: { customer: {}, order: { source: file("id,at\n1,10\n2,30\n"), time: "at" } },
    edges: { placed: { source: file("src,dst\n7,1\n7,2\n"), from: "customer", to: "order" } },
  }),
  "graph.json",
);
const query = (options) =>
  `V("customer", {ids: [7], times: [20]}).temporal(${options}).outV("placed").sample("all").alias("orders")`;

test.each(["sample", "explain"])("%s notes on standard error what temporal() cannot hide", (command) => {
  const { stderr, status } = hopgraph(command, manifest, query(""));
  expect(status).toBe(0);
  expect(stderr).toMatch(/^note: .*"order" vertices.*temporal\(\{nodes: true\}\)\.\nnote: "placed" has no times/m);
});

test("with nodes, sample shows only the earlier order, and no note", () => {
  const { stdout, stderr } = hopgraph("sample", manifest, query("{nodes: true}"), "--format", "json");
  expect(JSON.parse(stdout).orders.ids).toEqual([1]);
  expect(stderr).toBe("");
});
