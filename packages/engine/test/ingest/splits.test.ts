import { graph } from "@hopgraph/engine";
import { splitNames } from "@hopgraph/engine/internal";
import { describe, expect, test } from "vitest";
import { file } from "../../../../test/support/files.ts";
import { bare, draft, follows, pair, table, users, word } from "./drafts.ts";

const MASKS = { train: "a", val: "b", test: "c" };
const load = (options) => graph().node("v", options).load();

describe("masks", () => {
  const source = file("id,a,b,c\n1,True,False,False\n2,0,1.0,0\n3,0,0,1\n4,0,0,0\n5,,,\n");

  test.each([
    [{ source, split: MASKS }],
    [{ source: [[1]], join: [{ source, split: { train: 1, val: 2, test: 3 } }] }],
  ])("are the split, in updates too %#", async (options) => {
    await using g = await load(options);
    expect(g.schema.nodes.v.splits).toEqual({ train: 1, val: 1, test: 1 });
    await g.update({ nodes: { v: [{ id: 4, c: true, a: false, b: false }, { id: 1 }] } });
    await g.update({ nodes: { v: [{ id: 5, split: "val" }] } });
    expect(g.schema.nodes.v.splits).toEqual({ train: 1, val: 2, test: 2 });
    await expect(g.update({ nodes: { v: [{ id: 1, b: 0 }] } })).rejects.toThrow(/"a"/);
    const uneven = [
      { id: 2, a: 1, b: 0, c: 0 },
      { id: 1, c: 1 },
    ];
    await expect(g.update({ nodes: { v: uneven } })).rejects.toThrow(/row 2.*Give all of them, or none/);
  });

  test("leave the rest to another split, but not the rows that say nothing", async () => {
    await using g = await load({ source, split: { test: "c", rest: "train" } });
    expect(g.schema.nodes.v.splits).toEqual({ train: 3, test: 1 });
  });

  test.each([
    ["1,1,0,0\n2,1,0,1", MASKS, /row 3, column "c": the row is in "a" too/],
    ["1,2,0,0", MASKS, /row 2, column "a": "2" is not a flag/],
    ["1,1,0,0", { ...MASKS, rest: "test" }, /"rest" must name a split that has no column/],
    ["1,1,0,0", { validation: "b" }, /val/],
  ])("are refused: %j %j", async (rows, split, message) => {
    await expect(load({ source: file(`id,a,b,c\n${rows}\n`), split })).rejects.toThrow(message);
  });
});

describe("init finds the user's split", () => {
  const part = (i) => (i < 24 ? 0 : i < 30 ? 1 : 2);
  const masks = (i) => [0, 1, 2].map((own) => Number(part(i) === own));
  const withColumns = (header, row) => ({
    "users.csv": table(`id,age,label,${header}`, 40, (i) => [i + 1, 20 + (i % 9), i % 2, ...[row(i)].flat()]),
    "follows.csv": follows,
  });
  const lists = (name, id = (i) => i + 1) => ({
    [name("train")]: bare(24, (i) => [id(i)]),
    [name("val")]: bare(6, (i) => [id(i + 24)]),
    [name("test")]: bare(10, (i) => [id(i + 30)]),
  });
  const plain = { "users.csv": users, "follows.csv": follows };
  const named = {
    "users.csv": table("id,age", 40, (i) => [word(i), 20 + (i % 9)]),
    "follows.csv": table("src,dst", 99, (i) => pair(40)(i).map(word)),
  };

  test.each([
    ["masks", withColumns("train_mask,val_mask,test_mask", masks), [24, 6, 10]],
    ["booleans", withColumns("isTrain,isValid,isTest", (i) => masks(i).map(Boolean)), [24, 6, 10]],
    ["bare names", withColumns("train,valid,test", masks), [24, 6, 10]],
    [
      "the first of several",
      withColumns("train_mask_0,test_mask_0,train_mask_1,test_mask_1", (i) => [i < 30, i >= 30, i >= 5, i < 5]),
      [30, 0, 10],
    ],
    ["a lone mask", withColumns("is_test", (i) => masks(i)[2]), [30, 0, 10]],
    ["other words", withColumns("set", (i) => ["Training", "dev", "HOLDOUT"][part(i)]), [24, 6, 10]],
    ["mixed case", withColumns("subset", (i) => [i % 2 ? "Train" : "train", "val", "TEST"][part(i)]), [24, 6, 10]],
    [
      "several columns",
      withColumns("split0,split1", (i) => [i, 39 - i].map((row) => ["train", "val", "test"][part(row)])),
      [24, 6, 10],
    ],
    [
      "a joined table",
      { ...plain, "masks.csv": table("id,train_mask,val_mask,test_mask", 40, (i) => [i + 1, ...masks(i)]) },
      [24, 6, 10],
    ],
    ["lists of ids", { ...plain, ...lists((name) => `${name}_ids.txt`) }, [24, 6, 10]],
    ["lists of nodes", { ...plain, ...lists((name) => `splits/${name}_nodes.txt`) }, [24, 6, 10]],
    ["lists of names", { ...named, ...lists((name) => `idx_${name}.txt`, word) }, [24, 6, 10]],
  ])("in %s", async (_, files, counts) => {
    const { user } = (await draft(files)).schema.nodes;
    expect(Object.values(splitNames("user", user)).map((name) => user.splits[name] ?? 0)).toEqual(counts);
    expect([user.count, Object.keys(user.attrs)]).toEqual([40, ["age"]]);
  });

  test("on edges", async () => {
    const { schema } = await draft({
      "e.csv": table("src,dst,train_mask,val_mask,test_mask", 40, (i) => [...pair(30)(i), ...masks(i)]),
    });
    expect([schema.edges.e.splits, schema.edges.e.attrs]).toEqual([{ train: 24, val: 6, test: 10 }, {}]);
  });

  test.each([
    ["numbered folds", withColumns("fold", (i) => i % 5), /"fold": it seems to mark a split, and is not used/],
    ["numbered parts", withColumns("partition", part), /"partition": it seems to mark a split, and is not used/],
    ["no training rows", withColumns("use", (i) => ["", "val", "test"][part(i)]), /"use": it seems to mark a split/],
    [
      "a lone list",
      { ...plain, "test_ids.txt": bare(9, (i) => [i + 1]) },
      /test_ids.txt: the split in the file names is not used/,
    ],
  ])("or says that it does not: %s", async (_, files, note) => {
    const { schema, notes } = await draft(files);
    expect([schema.nodes.user.splits, Object.keys(schema.nodes.user.attrs)]).toEqual([{}, ["age"]]);
    expect(notes).toMatch(note);
  });

  test("and names the rows that training passes over", async () => {
    const { notes } = await draft(withColumns("split", (i) => ["train", "tuning", "test"][part(i)]));
    expect(notes).toContain('not the rows of "tuning"');
  });

  test.each([
    [
      withColumns("train_mask,test_mask", (i) => [i <= 30, i >= 30]),
      /row 32, column "test_mask": the row is in "train_mask" too/,
    ],
    [
      { ...plain, "train_ids.txt": "1\n2\n3\n", "test_ids.txt": "3\n4\n" },
      /_ids.txt, row \d.*already has the user id "3"/,
    ],
  ])("and refuses a row that is in two %#", async (files, message) => {
    await expect(draft(files)).rejects.toThrow(message);
  });
});

test.each([
  ["id,a,b,c\n1,1,0,0\n2,0,0,1\n", MASKS, { train: 2, test: 2 }],
  ["id,split\n0,Train\n1,train\n2,Test\n", "split", { train: 3, Test: 2 }],
  ["id,split\n1,Train\n2,TEST\n", "split", { Train: 2, TEST: 2 }],
])("an update of %j spells a split as the table does", async (content, split, splits) => {
  await using g = await load({ source: file(content), split });
  await g.update({ nodes: { v: file("id,split\n8,Test\n9,train\n") } });
  expect(g.schema.nodes.v.splits).toEqual(splits);
});
