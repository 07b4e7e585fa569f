import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { describe, expect, test } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";

const load = (source, label = "y", more = {}) =>
  graph()
    .node("v", { source, label, ...more })
    .load();
const typed = (cells) => cells.map((y, id) => ({ id, y }));
const text = (cells) =>
  file(
    csv(
      "id,y",
      cells.map((cell, id) => [id, `"${cell.replaceAll('"', '""')}"`]),
    ),
  );
const labelsOf = async (g) => (await sample(g, 'V("v").batch(99).alias("v")'))[0].v.label;

async function read(source, label) {
  await using g = await load(source, label);
  return { labels: await labelsOf(g), ...g.schema.nodes.v.label, notes: g.summary.notes.join("\n") };
}

const FLAG_FORMS = {
  spaces: (flags) => flags.join(" "),
  Python: (flags) => `[${flags.join(", ")}]`,
  bars: (flags) => flags.join("|"),
  commas: (flags) => flags.join(),
  floats: (flags) => flags.map((flag) => flag.toFixed(1)).join(" "),
  NumPy: (flags) => `[${flags.map((flag) => `${flag}.`).join(" ")}]`,
  booleans: (flags) => `(${flags.map((flag) => (flag ? "True" : "False")).join(", ")})`,
  PostgreSQL: (flags) => `{${flags.map((flag) => (flag ? "t" : "f"))}}`,
  "typed numbers": (flags) => flags,
  "typed booleans": (flags) => flags.map(Boolean),
};

describe.each(Object.entries(FLAG_FORMS))("flags as %s", (name, write) => {
  const source = (rows) =>
    name.startsWith("typed")
      ? typed(rows.map((row) => row && write(row)))
      : text(rows.map((row) => (row ? write(row) : "")));
  const flags = (...rows) => source(rows.map((row) => row && [...row].map(Number)));

  test("are targets, and a row of zeros has a label", async () => {
    const expected = { labels: [[1, 3], [-1], [], [0]], classes: [0, 1, 2, 3, -1], multi: true, count: 3 };
    expect(await read(flags("0101", "0000", null, "1000"))).toMatchObject(expected);
  });

  test("are one class if each row has one 1", async () => {
    expect(await read(flags("010", null, "100"))).toMatchObject({
      labels: [1, null, 0],
      classes: [0, 1, 2],
      multi: false,
    });
  });

  test("are read alike in an update of the stored graph, however few its rows", async () => {
    await using loaded = await load(flags("110", "011"));
    const path = join(folder(), "g");
    await loaded.save(path);
    await using g = await openGraph(path);
    await g.update({ nodes: { v: flags("000", null, "001") } });
    await g.compact();
    expect([await labelsOf(g), g.schema.nodes.v.label.classes]).toEqual([
      [[-1], [], [2]],
      [0, 1, 2, -1],
    ]);
    await expect(g.update({ nodes: { v: flags("01") } })).rejects.toThrow(/each of 3 targets, and has 2/);
  });
});

test.each([
  [
    ["['a', 'b']", "[]", "['b, c']", "nan"],
    [["a", "b"], [], ["b, c"], []],
  ],
  [
    ["['a' 'b']", '["it\'s"]'],
    [["a", "b"], ["it's"]],
  ],
  [
    ["{a,b}", "{}", '{"c d",NULL}'],
    [["a", "b"], [], ["c d"]],
  ],
  [
    ["[3, 5]", "[0]", "[1 2]"],
    [[3, 5], [0], [1, 2]],
  ],
  [
    ["['a']", "['b']"],
    ["a", "b"],
  ],
  [
    ["a,b", "b, c", "c", "a"],
    [["a", "b"], ["b", "c"], ["c"], ["a"]],
  ],
  [
    ["1,2", "2,3", "1", "3"],
    [[1, 2], [2, 3], [1], [3]],
  ],
  [
    ["0 1", "0", "1"],
    [[0, 1], [0], [1]],
  ],
  [
    ["Austin, TX", "Dallas, TX"],
    ["Austin, TX", "Dallas, TX"],
  ],
  [
    ["(0, 10]", "[18-25]"],
    ["(0, 10]", "[18-25]"],
  ],
  ...[
    ["[18, 25]", "[26, 40]", "[41, 65]"],
    ["(0, 10)", "(10, 20)", "(20, inf)"],
    ["[0.9,0.1]", "[0.2,0.8]"],
    ["1", "1,3", "1,7", "2", "2,3", "3", "3,3"],
  ].map((cells) => [cells, cells]),
  [
    ["[1, 3]", "[2, 3]"],
    [
      [1, 3],
      [2, 3],
    ],
  ],
  [
    ["-1,0", "1,0", "0,0"],
    [-1, 1, 0],
  ],
  [
    ["1,0", "0,0"],
    [1, 0],
  ],
  [
    ["1", "1.0", "+1", "-1"],
    [1, 1, 1, -1],
  ],
  [
    ["True", "TRUE", "true", "False", "None"],
    ["true", "true", "true", "False", null],
  ],
  [
    ["True", "1", "0", "false"],
    [1, 1, 0, 0],
  ],
  [
    ["Yes", "yes ", "no", "N/A"],
    ["yes", "yes", "no", null],
  ],
  [
    ["1", "2", "?", "-", "NA", "#N/A", "<NA>", "unknown", "\\N"],
    [1, 2, ...Array(7).fill(null)],
  ],
  [
    ["cat", "dog", "nan", "NULL", "\\N", "#N/A"],
    ["cat", "dog", null, null, null, null],
  ],
])("%j", async (cells, labels) => {
  expect((await read(text(cells))).labels).toEqual(labels);
});

test.each([
  [["EU", "NA"], /"NA" was taken as a class/, { missing: ["NA"] }, ["EU", null]],
  [["0", "1", "-1.0"], /-1 was taken as a class/, { missing: [-1] }, [0, 1, null]],
  [["en", "nan"], /"nan" was taken as no label/, { keep: ["nan"] }, ["en", "nan"]],
  [["Spam", "spam"], /are two classes/, { ignoreCase: true }, ["spam", "spam"]],
  [["a,b", "a", "b"], /taken as one class/, { delimiter: "," }, [["a", "b"], ["a"], ["b"]]],
  [
    ["[1, 2]", "[3, 4]"],
    /taken as one class/,
    { delimiter: "," },
    [
      [1, 2],
      [3, 4],
    ],
  ],
  [
    ["a|b", "b|a"],
    /every row has the same labels/,
    { flags: false },
    [
      ["a", "b"],
      ["b", "a"],
    ],
  ],
  [["2 3", "3 2", "2 2"], /without its order or repeats/, { flags: false }, [[2, 3], [3, 2], [2]]],
  [
    ["0.9|0.1", "0.2|0.8"],
    /look like amounts/,
    { flags: false },
    [
      [0.9, 0.1],
      [0.2, 0.8],
    ],
  ],
  [["0 1", "1 0"], /by the place of its 1/, { flags: true }, [[1], [0]]],
])("what cannot be known of %j is noted, and a key settles it", async (cells, note, keys, labels) => {
  expect((await read(text(cells))).notes).toMatch(note);
  expect(await read(text(cells), { column: "y", ...keys })).toMatchObject({ labels, notes: "" });
});

test.each([
  [["0 1 0", "1 1 0", "1 0"], /row 4, column "y": "1 0" needs a 0 or 1 for each of 3/],
  [["0 1 0", "1 nan 1"], /row 3, column "y": "1 nan 1" is a list of targets, but not each is 0 or 1/],
  [["[1,-1]", "[-1,1]"], /row 2.*not each is 0 or 1/],
  [["[0, 1]", "[nan, 1]"], /row 3.*not each is 0 or 1/],
  [["[-1, 0]", "[1, 0]"], /row 2.*not each is 0 or 1/],
  [["[1, 2]", "[2, 1]"], /row 2.*only in order/],
  [["[0, 2, 0]", "[1, 1, 0]"], /row 2.*not each is 0 or 1/],
])("%j is refused", async (cells, message) => {
  await expect(read(text(cells))).rejects.toThrow(message);
});

test("a label's markers leave other columns as they are", async () => {
  await using g = await load(
    file("id,y,n\n-1,-1,-1\n2,0,5\n"),
    { column: "y", missing: ["-1"] },
    { attrs: { n: "int" } },
  );
  expect((await sample(g, 'V("v").batch(9).alias("v")'))[0].v).toMatchObject({
    ids: [-1, 2],
    label: [null, 0],
    attrs: { n: [-1, 5] },
  });
});

test.each([
  [
    ["True", "False"],
    ["TRUE", "NA"],
    ["True", null],
  ],
  [
    ["0", "1"],
    ["?", "true"],
    [null, 1],
  ],
  [
    ["a,b", "b,a", "c"],
    ["c,d", "a"],
    [["c", "d"], ["a"], ["c"]],
  ],
  [
    ["['a', 'b']", "[]"],
    ["['b']", "['c', 'a']"],
    [["b"], ["c", "a"]],
  ],
  [
    ["0 1", "1 0"],
    ["1 0", "0 1"],
    [0, 1],
  ],
  [
    ["x", "b"],
    ["(not set)", "[y]"],
    ["(not set)", "[y]"],
  ],
  [
    ["['a']", "['b']"],
    ["['b']", "[a]"],
    ["b", "a"],
  ],
  [
    ["a|b", "b"],
    ["(not set)", "{c}"],
    [["(not set)"], ["c"]],
  ],
  [
    ["[1, 2]", "[3, 4]"],
    ["[3, 4]", "[5, 6]"],
    ["[3, 4]", "[5, 6]"],
  ],
  [
    ["True", "False"],
    ["0", "1.0", "TRUE", "no"],
    ["False", "True", "True", "False"],
  ],
  [
    ["yes", "yes"],
    ["0", "true"],
    ["no", "yes"],
  ],
  [
    ["T", "F"],
    ["N", "1"],
    ["N", "T"],
  ],
])("after %j, an update reads %j", async (cells, later, labels) => {
  await using g = await load(text(cells));
  await g.update({ nodes: { v: text(later) } });
  expect(await labelsOf(g)).toEqual(labels);
});

test.each([
  [["0 1", "1 0"], ["0 0"], /needs exactly one 1/],
  [["3 5", "1"], ["0 1 0 1"], /is a list of flags, but this table's labels name their classes/],
])("after %j, an update refuses %j", async (cells, later, message) => {
  await using g = await load(text(cells));
  await expect(g.update({ nodes: { v: text(later) } })).rejects.toThrow(message);
});

test("a column for each target", async () => {
  await using g = await load(file("id,spam,rude\n1,1,True\n2,0,0\n3,,\n"), { columns: ["spam", "rude"] });
  expect(await labelsOf(g)).toEqual([["spam", "rude"], ["(none)"], []]);
  await g.update({ nodes: { v: [{ id: 3, rude: 1, spam: 0 }, { id: 1 }] } });
  expect(await labelsOf(g)).toEqual([["spam", "rude"], ["(none)"], ["rude"]]);
  await expect(g.update({ nodes: { v: [{ id: 3, rude: 1 }] } })).rejects.toThrow(/"spam"/);
  await expect(read(file("id,a,b\n1,1,\n"), { columns: ["a", "b"] })).rejects.toThrow(
    /row 2, column "b": this target is empty/,
  );
});

test.each([[{}], [{ decimal: "," }]])("grades with decimal commas are classes, under %j", async (format) => {
  for (const grades of [
    ["1", "1,3", "1,7", "2", "2,3"],
    ["1", "2", "3", "1,3", "2,3"],
  ]) {
    await using g = await load(file(`id;y\n${grades.map((grade, id) => `${id};${grade}\n`).join("")}`), "y", {
      format,
    });
    expect(await labelsOf(g)).toEqual(grades);
  }
});
