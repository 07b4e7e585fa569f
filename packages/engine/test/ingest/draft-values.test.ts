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

test.each([
  ["person,friend", "person,friend"],
  ["protein1,protein2", "protein1,protein2"],
  ["follower,followee", "\ufeffFollower,Followee"],
  ["person,friend", "friend,person"],
])("an export headed %j, joined to one headed %j, is refused", async (first, second) => {
  const part = (header) => table(header, 200, (i) => [`u${i % 30}`, `u${(i * 7) % 29}`]);
  const joined = part(first) + part(second);
  await expect(draft({ "e.csv": joined })).rejects.toThrow(/row 202.*second header/);
  await expect(draft({ "a.csv": joined, "b.csv": part(first) })).rejects.toThrow(/row 202.*second header/);
});

test("ids that R writes as 1e+05 are ends of edges", async () => {
  const { schema } = await draft({ "e.csv": table("src,dst", 60, (i) => [i === 9 ? "1e+05" : 99991 + i, i % 7]) });
  expect(schema.edges.e.count).toBe(60);
});

test("the id NA keeps its edges, though it means no value in other columns", async () => {
  const codes = ["NA", "ZA", "BW", "AO", "ZM"];
  const { schema } = await draft({
    "countries.csv": table("country_id,area", 5, (i) => [codes[i], i === 2 ? "NA" : i + 0.5]),
    "users.csv": table("user_id,age", 40, (i) => [i + 1, 20 + (i % 9)]),
    "borders.csv": table("src,dst,km", 20, (i) => [codes[i % 5], codes[i >> 2], i === 3 ? "NA" : i + 0.5]),
    "visits.csv": table("user_id,country_id", 100, (i) => [i === 51 ? "NA" : 1 + (i % 37), codes[i % 5]]),
  });
  expect([schema.edges.borders.count, schema.edges.visits.count]).toEqual([20, 99]);
});

test("grades with decimal commas are not drafted as sets", async () => {
  const grades = ["1", "1,3", "1,7", "2", "2,3"];
  const content = `id;label\n${Array.from({ length: 41 }, (_, i) => `${i};${grades[i % 5]}\n`).join("")}`;
  const { schema } = await draft({ "v.csv": content, "e.csv": follows }, { label: "label", labelType: "class" });
  expect(Object.values(schema.nodes)[0].label).toMatchObject({ classes: grades, multi: false });
});
