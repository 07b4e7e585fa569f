import { describe, expect, test } from "vitest";
import { draft, follows, pair, pick, table } from "./drafts.ts";

const users = (header, row) => table(`id,${header}`, 60, (i) => [i + 1, ...[row(i)].flat()]);
const drafted = (header, row, options) => draft({ "users.csv": users(header, row), "follows.csv": follows }, options);
const cycle = (cells) => (i) => `"${cells[i % cells.length]}"`;

test.each([
  ["label", [-1, 1], [-1, 1]],
  ["label", [-1, 0, 1], [-1, 0, 1], { keep: ["-1"] }],
  ["is_fraud", [-1, 0, 1], [0, 1], { missing: ["-1"] }],
  ["label", ["-1.0", 0, 1, 2], [0, 1, 2], { missing: ["-1"] }],
  ["label", [1, 2, "unknown"], [0, 1, 2]],
  ["label", ["EU", "NA", "APAC"], ["APAC", "EU", "NA"], { keep: ["NA"] }],
  ["label", ["cat", "dog", "NA", "?"], ["cat", "dog"], { missing: ["?", "NA"] }],
  ["label", ["None", "Insomnia", "Sleep Apnea"], ["Insomnia", "None", "Sleep Apnea"], { keep: ["None"] }],
  ["label", ["[18, 25]", "[26, 40]"], ["[18, 25]", "[26, 40]"]],
  ["label", ["none", "mild", "severe"], ["mild", "none", "severe"], { keep: ["none"] }],
  ["label", ["+", "-"], ["+", "-"], { keep: ["-"] }],
  ["label", ["Spam", "spam", "ham"], ["ham", "spam"], { ignoreCase: true }],
  ["label", ["A", "a", "b"], ["A", "a", "b"], { ignoreCase: false }],
  ["label", ["a,b", "a", "b"], ["a", "b"], { delimiter: "," }],
  ["label", ["['a', 'b']", "['c']", "[]"], ["a", "b", "c"]],
  ["label", ["[0, 1, 1]", "[0, 0, 0]", "[1, 0, 0]"], [0, 1, 2, -1]],
])("%s of %j", async (column, cells, classes, keys) => {
  const { nodes, schema, notes } = await drafted(column, cycle(cells));
  expect([nodes.user.label, nodes.user.format]).toEqual([keys ? { column, ...keys } : column, undefined]);
  expect(schema.nodes.user.label.classes).toEqual(classes);
  expect(notes.includes("it was assumed that")).toBe(keys !== undefined);
});

test("a marker in one column leaves the same word in another", async () => {
  const { schema } = await drafted("label,region,age", (i) => [
    ["EU", "NA"][i % 2],
    ["EU", "NA", "US"][i % 3],
    i % 7 || "NA",
  ]);
  expect(schema.nodes.user).toMatchObject({
    label: { classes: ["EU", "NA"] },
    attrs: { region: { vocabulary: ["EU", "NA", "US"] }, age: { moments: { count: 51 } } },
  });
});

test("columns of flags are targets, by their names or as given", async () => {
  const row = (i) => [pick(i, 2), pick(i, 2, 1), i % 7];
  expect((await drafted("label_a,label_b,n", row)).nodes.user).toMatchObject({
    label: { columns: ["label_a", "label_b"] },
    attrs: { n: "int" },
  });
  const { schema } = await drafted("spam,rude,n", row, { label: "spam,rude" });
  expect([schema.nodes.user.label.classes, Object.keys(schema.nodes.user.attrs)]).toEqual([
    ["spam", "rude", "(none)"],
    ["n"],
  ]);
});

test.each([
  [() => 1, {}, /"target" is not the label, as it has only one class, 1/],
  [(i) => (i % 40) / 7, {}, /"target" was taken as numbers to predict, since it has fractions/],
  [() => "a", { label: "target" }, /"target" cannot be learned, as it has only one class/],
  [
    (i) => 7 * i,
    { label: "target", labelType: "class" },
    /"target" cannot be learned, as its 60 values look like amounts or names/,
  ],
])("what has no classes is noted %#", async (row, options, note) => {
  expect((await drafted("target", row, options)).notes).toMatch(note);
});

describe("what would give the label away is left out:", () => {
  const label = (id) => pick(id, 2, 5);
  const labelled = users("n,label", (i) => [i % 7, label(i + 1)]);

  test("a row number, and another label", async () => {
    const { nodes } = await drafted("seq,n,is_fraud,label", (i) => [i, i % 7, pick(i, 2), Number(i > 30)]);
    expect(nodes.user.attrs).toEqual({ n: "int" });
  });

  test("a copy in a joined table", async () => {
    const copy = table("user_id,segment", 60, (i) => [60 - i, `s${label(60 - i)}`]);
    const { schema } = await draft({ "users.csv": labelled, "extra.csv": copy, "follows.csv": follows });
    expect(Object.keys(schema.nodes.user.attrs)).toEqual(["n"]);
  });

  test.each(["flagged", "type", "score"])("a copy on edges, called %s", async (name) => {
    const edges = table(`src,dst,${name}`, 200, (i) => [...pair(60)(i).map((id) => id + 1), label(pick(i, 60, 1) + 1)]);
    const { schema, notes } = await draft({ "users.csv": labelled, "e.csv": edges });
    expect(schema.edges.e).toMatchObject({ label: undefined, weighted: false });
    expect(notes).toContain(`left out "${name}": it would give the label away`);
  });

  test("a copy in the rows that refer to a vertex", async () => {
    const orders = table("id,user_id,n,gone", 200, (i) => [i + 1, 1 + (i % 60), i % 7, label(1 + (i % 60))]);
    expect((await draft({ "users.csv": labelled, "orders.csv": orders })).nodes.order.attrs).toEqual({ n: "int" });
  });

  test("a key to the class", async () => {
    const { links } = await draft({
      "users.csv": users("topic_id,label", (i) => [1 + (i % 3), "abc"[i % 3]]),
      "topics.csv": table("id,level", 3, (i) => [i + 1, i % 2]),
      "follows.csv": follows,
    });
    expect(links).toEqual(["user(src) user(dst)"]);
  });
});
