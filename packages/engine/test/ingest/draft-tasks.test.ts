import { draftManifest } from "@hopgraph/engine";
import { describe, expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { draft, follows, pair, pick, table } from "./drafts.ts";

const people = (header, row, options = {}) =>
  draft({ "users.csv": table(`id,${header}`, 200, (i) => [i + 1, ...row(i)]), "follows.csv": follows }, options);
const taskOf = async (files, options = {}) => (await draftManifest(folder(files), options)).task;
const amount = (i) => pick(i, 9000) / 8 + 0.25;

describe("a label", () => {
  test.each([
    ["y", amount, "number"],
    ["y", (i) => 100 * pick(i, 900), "number"],
    ["stars", (i) => 1 + pick(i, 5), "number"],
    ["age", (i) => 18 + pick(i, 9), "number"],
    ["y", (i) => `"[${amount(i)}, ${amount(i + 1)}]"`, "number"],
    ["y", (i) => pick(i, 40), "class"],
    ["y", (i) => 10 * pick(i, 4), "class"],
    ["zip_code", (i) => 10_000 + 77 * pick(i, 30), "class"],
    ["score", (i) => pick(i, 2), "class"],
  ])("%s, case %#, is taken by its name and values", async (label, cell, type) => {
    const { schema, notes } = await people(label, (i) => [cell(i)], { label });
    expect(schema.nodes.user.numberLabel ? "number" : schema.nodes.user.label && "class").toBe(type);
    expect(notes.includes("taken as numbers")).toBe(type === "number");
  });

  test("is of the type that the user gives", async () => {
    const stars = await people("stars", (i) => [pick(i, 5) / 2], { label: "stars", labelType: "class" });
    expect(stars.schema.nodes.user.label.classes).toEqual([0, 0.5, 1, 1.5, 2]);
    expect(stars.notes).not.toMatch(/cannot be learned/);
    const level = await people("label", (i) => [pick(i, 3)], { labelType: "number" });
    expect(level.nodes.user.label).toEqual({ column: "label", type: "number" });
    await expect(people("x", (i) => [i % 3], { labelType: "number" })).rejects.toThrow(/no label was found/);
  });

  test("may be several amounts, with gaps and a sentinel", async () => {
    const row = (i) => [i % 7 ? amount(i) : "NA", i % 9 ? amount(i + 500) : -999];
    const { nodes, schema } = await people("a,b", row, { label: "a,b" });
    expect(nodes.user.label).toEqual({ columns: ["a", "b"], type: "number", missing: ["-999"] });
    expect(schema.nodes.user.numberLabel).toEqual({ columns: ["a", "b"], count: 196 });
  });

  test.each(["high", "inf"])("of amounts with %s among them is an error", async (cell) => {
    const drafting = people("y", (i) => [i === 150 ? cell : amount(i)], { label: "y" });
    await expect(drafting).rejects.toThrow(/users\.csv, row 152, column "y"/);
  });

  test("of amounts has neither its copies, its bins nor later years as attributes", async () => {
    const row = (i) => {
      const y = amount(i);
      return [
        y,
        Math.log(y).toFixed(3),
        y > 500 ? "dear" : "cheap",
        amount(i + 300),
        amount(i + 600),
        y + pick(i, 9, 3),
      ];
    };
    const { nodes, notes } = await people("y_2012,log,band,y_2016,x_2008,near", row, { label: "y_2012" });
    expect(Object.keys(nodes.user.attrs)).toEqual(["x_2008", "near"]);
    expect(notes).toMatch(/can be read off "near"/);
  });
});

describe("a label on edges", () => {
  const row = (i) => [...pair(40)(i), pick(i, 9, 2) + 1, 1.6e9 + 977 * i, Number(pick(i, 9, 2) > 2), pick(i, 4, 5)];
  const files = { "trust.csv": table("src,dst,rating,time,positive,type", 300, row) };

  test.each([
    ["positive", "positive"],
    ["rating", { column: "rating", type: "number" }],
  ])("%s is not given away by the other", async (label, option) => {
    const { edges } = await draft(files, { label });
    expect(edges.trust).toMatchObject({ label: option, time: "time" });
    expect([edges.trust.weight, edges.trust.attrs]).toEqual([undefined, { type: "string" }]);
    expect(await taskOf(files, { label })).toBe("edge");
  });

  test("that was not asked for has a note on what gives it away", async () => {
    const { notes } = await draft({ "trust.csv": table("src,dst,rating,time,label", 300, (i) => row(i).slice(0, 5)) });
    expect(notes).toMatch(/can be read off "rating"/);
  });

  test("stays on edges whose times never repeat", async () => {
    const ratings = table("user_id,movie_id,rating,timestamp", 300, (i) => row(i).slice(0, 4));
    expect((await draft({ "ratings.csv": ratings }, { label: "rating" })).schema.edges.ratings.numberLabel.count).toBe(
      300,
    );
  });

  test.each([
    [(i) => i >> 1, false],
    [(i) => i, undefined],
  ])("makes one edge of two ways only if their labels agree %#", async (key, directed) => {
    const both = (i) => [...(i % 2 ? [i >> 1, 99 + (i >> 1)] : [99 + (i >> 1), i >> 1]), amount(key(i))];
    expect((await draft({ "e.csv": table("src,dst,y", 80, both) }, { label: "y" })).edges.e.directed).toBe(directed);
  });
});

describe("a set of graphs", () => {
  const graphs = table("id,label,test_fold,val_folds", 60, (g) => [g, pick(g, 2), g % 10, `${g % 7} ${7 + (g % 9)}`]);
  const nodes = (id) => table("id,graph,label", 300, (v) => [id(v), Math.floor(v / 5), pick(v, 4, 1)]);
  const start = (e) => 5 * (e >> 2) + (e % 4);
  const edges = (id) => table("src,dst,graph,type", 240, (e) => [id(start(e)), id(start(e) + 1), e >> 2, pick(e, 3)]);
  const own = (v) => v;
  const local = (v) => v % 5;

  test.each(["graphs.csv", "molecules.csv"])("is recognised in %s", async (name) => {
    const files = { [name]: graphs, "nodes.csv": nodes(own), "edges.csv": edges(own) };
    const { schema, notes } = await draft(files);
    const set = schema.nodes[name.slice(0, -5)];
    expect([set.label.count, set.attrs]).toEqual([60, {}]);
    expect(schema.nodes.node.attrs).toMatchObject({ label: { type: "string" } });
    expect([schema.edges.edges.label, Object.keys(schema.edges.edges.attrs)]).toEqual([undefined, ["type"]]);
    expect(notes).toMatch(/This is a set of graphs/);
    expect(await taskOf(files)).toBe("graph");
  });

  test.each([
    [local, /nodes\.csv: the ids in "id" start afresh in each "graph"/],
    [own, /edges\.csv: .* not numbers that start afresh/],
  ])("whose members are numbered afresh is an error %#", async (id, message) => {
    await expect(draft({ "graphs.csv": graphs, "nodes.csv": nodes(id), "edges.csv": edges(local) })).rejects.toThrow(
      message,
    );
  });

  test("with an edge between two has a note", async () => {
    const { notes } = await draft({
      "graphs.csv": graphs,
      "nodes.csv": nodes(own),
      "edges.csv": `${edges(own)}0,7,0,1\n`,
    });
    expect(notes).toMatch(/joins "0", of the graph "0", to "7", of "1"/);
  });
});
