import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { draft, follows, pair, table } from "./drafts.ts";

const START = Date.UTC(2024, 0, 15);
const iso = (day) => new Date(START + 864e5 * day).toISOString().slice(0, 10);
const WRITERS = {
  dates: iso,
  s: (day) => START / 1000 + 86_400 * day,
  ns: (day) => `${START + 864e5 * day}000000`,
  spreadsheet: (day) => 45306 + day,
  yyyymmdd: (day) => iso(day).replaceAll("-", ""),
};

const files = (ofUsers, ofFollows, name = "date") => ({
  "users.csv": table("id,created_at", 40, (i) => [i, ofUsers(i)]),
  "follows.csv": table(`src,dst,${name}`, 200, (i) => [...pair(40)(i), ofFollows(i)]),
});

test.each([
  ["dates", "s"],
  ["dates", "spreadsheet"],
  ["s", "ns"],
  ["yyyymmdd", "yyyymmdd"],
  ["spreadsheet", "dates"],
])("times written as %s and as %s are drafted onto one scale", async (a, b) => {
  const { nodes, edges, schema, notes } = await draft(files(WRITERS[a], WRITERS[b]));
  expect([nodes.user, edges.follows].map(({ format }) => format?.timeUnit ?? "dates")).toEqual([a, b]);
  expect(schema.edges.follows.timeRange).toEqual({ first: START, last: Date.parse(iso(199)) });
  expect(notes).toContain("change format.timeUnit");
  expect(notes).not.toContain("two scales");
});

test("times that are all in one unit stay as they are", async () => {
  const { schema } = await draft(files(WRITERS.s, WRITERS.s));
  expect(schema.edges.follows.timeRange.first).toBe(START / 1000);
});

test("a counter beside dates gets no unit, and a note names both columns", async () => {
  const { edges, notes } = await draft(files(iso, (i) => 30_000 + i, "step"));
  expect(edges.follows.format).toBeUndefined();
  expect(notes).toMatch(/two scales.*"created_at" of user.*"step" of follows/);
});

test.each([
  [(i) => (i % 2 ? "(4.5)" : "1.5"), "float", [1.5, -4.5]],
  [(i) => (i % 2 ? '"(2,345.5)"' : '"1,234.5"'), "float", [1234.5, -2345.5]],
  [(i) => `"(${i},2)"`, "vector", [0, 2, 1, 2]],
])("parentheses are a sign beside plain numbers, and otherwise a list %#", async (cell, type, values) => {
  const { root, schema } = await draft({ "v.csv": table("id,balance", 41, (i) => [i, cell(i)]), "e.csv": follows });
  const [[name, { attrs }]] = Object.entries(schema.nodes);
  expect(attrs.balance.type).toBe(type);
  await using g = await openGraph(join(root, "graph.json"));
  expect([...(await g.lookup(name, [0, 1])).attrs.balance.values]).toEqual(values);
});

test("a column of nothing but single numbers in parentheses is left out by name", async () => {
  const { notes } = await draft({ "v.csv": table("id,balance", 41, (i) => [i, `(${i}.5)`]), "e.csv": follows });
  expect(notes).toMatch(/left out "balance".*may be a negative number/);
});

test.each([
  ["cat,dog\ntom,rex\ntom,fido\nkit,rex\ncat,dog\nkit,fido\n", /row 5.*second header/],
  ["id,x\n1.23457E+15,1\n1.23458E+15,2\n", /"id" has "1.23457E\+15".*lost digits/],
])("%j is refused", async (content, message) => {
  await expect(draft({ "t.csv": content })).rejects.toThrow(message);
});
