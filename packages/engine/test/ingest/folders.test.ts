import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { csv, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { draftManifest, graph } from "../../src/index.ts";
import { fixture, read, verticesOf } from "./written.ts";

describe("hidden files and folders", () => {
  const output = () =>
    folder({
      "part-0.csv": "id\n1\n",
      "_day=2/part-0.csv": "id\n2\n",
      _SUCCESS: "{}",
      ".part-0.csv.crc": "crc\0",
      "_temporary/0/part-0.csv": "id\n3\n",
      ".staging/part-0.csv": "id\n4\n",
    });

  test.each(["", "**", "**/*.csv"])("are skipped by %j, with a note", async (pattern) => {
    const { ids, notes } = await read(join(output(), pattern));
    expect(ids.sort()).toEqual([1, 2]);
    expect(notes.join()).toContain("the folder _temporary was skipped");
  });

  test.each(["_temporary", "_temporary/**/*.csv", "_t*/*/*", "_temporary/0/part-0.csv"])(
    "are read by %j",
    async (path) => {
      expect((await read(join(output(), path))).ids).toEqual([3]);
    },
  );

  test("a pattern takes a table whose name starts with an underscore", async () => {
    expect((await read(join(folder({ "_old.csv": "id\n1\n", _SUCCESS: "{}" }), "*"))).ids).toEqual([1]);
  });

  test("a Delta Lake table is refused, since its log says which files count", async () => {
    const table = folder({ "part-0.csv": "id\n1\n", "_delta_log/0.json": {} });
    await expect(read(table)).rejects.toThrow(/Delta Lake/);
  });
});

describe("partition folders", () => {
  test.each(["pyarrow", "polars", "duckdb"])("of %s give their columns", async (writer) => {
    const { ids, label, attrs } = await read(fixture("partitions", writer), {
      label: "split",
      attrs: { city: "string" },
    });
    expect(ids.map((id, i) => [id, label[i], attrs.city[i]]).sort()).toEqual([
      [1, "train", "a/b é+%"],
      [2, "train", null],
      [3, "test", "a/b é+%"],
      [4, "test", null],
    ]);
  });

  test.each([
    ["CSV", "id,x\n1,5\n", "x"],
    ["CSV without a header", "1,5\n", 1],
    ["JSON Lines", '{"id": 1, "x": 5}\n', "x"],
  ])("give a column to %s, in a load and in an update", async (_, content, column) => {
    const root = folder({ "old/day=2024-05-31/p": content, "new/day=2024-06-01/p": content.replace("1", "2") });
    await using g = await graph()
      .node("v", { source: join(root, "old"), time: "day", attrs: { x: { type: "int", column } } })
      .load();
    await g.update({ nodes: { v: join(root, "new") } });
    expect(await verticesOf(g)).toMatchObject({
      ids: [1, 2],
      time: [Date.UTC(2024, 4, 31), Date.UTC(2024, 5, 1)],
      attrs: { x: [5, 5] },
    });
  });

  test("yield to a column of the file's own", async () => {
    expect((await read(folder({ "y=a/p.csv": "id,y\n1,b\n" }), { label: "y" })).label).toEqual(["b"]);
  });

  test("may hold the ids", async () => {
    const source = folder({ "id=7/p.csv": "x\n1\n", "id=8/p.csv": "x\n2\n" });
    expect((await read(source, { id: "id" })).ids).toEqual([7, 8]);
  });

  test("name the file and row of a bad value, and a file that lacks the folder", async () => {
    const options = { attrs: { n: "int" } };
    await expect(read(folder({ "n=x/p.csv": "id\n1\n" }), options)).rejects.toThrow(/p\.csv, row 2, column "n": "x"/);
    await expect(read(folder({ "n=1/p.csv": "id\n1\n", "q.csv": "id\n2\n" }), options)).rejects.toThrow(
      /q\.csv: there is no column "n"/,
    );
  });

  test("are not taken for the last column of files without a header", async () => {
    const rows = (from) =>
      range(30)
        .map((i) => `${from + i},${i}.5\n`)
        .join("");
    const root = folder({ "split=train/part-0.csv": rows(0), "split=test/part-0.csv": rows(30) });
    const [{ split, label }] = Object.values((await draftManifest(root)).manifest.nodes);
    expect([split, label]).toEqual(["split", undefined]);
  });

  test("are drafted by init, whatever the parts are called", async () => {
    const users = (from) =>
      csv(
        "id,age",
        range(30).map((i) => [from + i, 20 + (i % 9)]),
      );
    const root = folder({
      "run=3/users/split=train/city=Oslo/0f8fad5bd9cb469fa16570867728950e-0.csv": users(0),
      "run=3/users/split=test/city=New%20York/7c9e6679742540de944be07fc1f90ae7-0.csv": users(30),
      "run=3/users/_temporary/part-0.csv": users(0),
    });
    const { manifest, notes } = await draftManifest(root, { folder: root });
    expect(notes.join()).toContain("the folder _temporary was skipped");
    const [{ source, split, attrs }, ...others] = Object.values(manifest.nodes);
    expect(others).toEqual([]);
    expect([source.length, split, attrs]).toEqual([2, "split", { age: "int", city: "string" }]);
  });
});

test("parts may differ in the order and the types of their columns", async () => {
  const options = { id: "row", attrs: { float64_whole: "string" } };
  const later = join(folder({ "p.jsonl": '{"float64_whole": 7, "row": 3}\n' }), "p.jsonl");
  const { attrs } = await read([fixture("types/complete-pyarrow.parquet"), later], options);
  expect(attrs.float64_whole).toEqual(["7.0", "-20.0", String(2n ** 60n), "7.0"]);
});
