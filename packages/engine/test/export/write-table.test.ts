import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { tableFromIPC } from "apache-arrow";
import { describe, expect, test, vi } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { graph } from "../../src/index.ts";
import { tableFormat, writeTable } from "../../src/internal.ts";

const COLUMNS = [
  { name: "id", type: "int" },
  { name: "name", type: "text" },
  { name: "score", type: "float" },
  { name: "x", type: "vector", size: 2 },
  { name: "tags", type: "texts" },
];

const NAMES = ["plain", 'a "quote", a comma', "two\nlines", "naïve 図 🙂 and past twelve bytes", "#1;2"];
const ROWS = Array.from({ length: 5000 }, (_, i) => [
  [-(2n ** 63n), 2n ** 63n - 1n][i] ?? BigInt(i),
  NAMES[i % NAMES.length],
  Math.fround(1 / (i - 7.5)),
  [i, Math.fround(-i / 3 - 1)],
  ["red", "dark blue", "é"].slice(0, i % 4),
]);

const chunkOf = (rows) =>
  COLUMNS.map(({ type }, c) =>
    type === "vector" ? Float32Array.from(rows.flatMap((row) => row[c])) : rows.map((row) => row[c]),
  );

async function* chunks() {
  for (const [from, to] of [
    [0, 3],
    [3, 3],
    [3, 5000],
  ])
    yield chunkOf(ROWS.slice(from, to));
}

async function query(sql, path) {
  const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
  const connection = await database.connect();
  const result = await connection.runAndReadAll(sql, [path.replace(/[*?[]/g, "[$&]")]);
  connection.closeSync();
  database.closeSync();
  return { names: result.columnNames(), rows: result.getRowsJS() };
}

const READERS = {
  async csv(path) {
    const { names, rows } = await query("FROM read_csv($1, header = true, all_varchar = true, delim = ',')", path);
    const float = (text) => Math.fround(Number(text));
    const typed = ([id, name, score, x0, x1, tags]) => [
      BigInt(id),
      name,
      float(score),
      [x0, x1].map(float),
      tags?.split("|") ?? [],
    ];
    return { names, rows: rows.map(typed) };
  },
  parquet: (path) => query("FROM read_parquet($1)", path),
  arrow(path) {
    const table = tableFromIPC(readFileSync(path));
    const rows = table
      .toArray()
      .map((row) => row.toArray().map((cell) => (typeof cell === "object" ? [...cell] : cell)));
    return { names: table.schema.fields.map(({ name }) => name), rows };
  },
};

describe.each(["csv", "parquet", "arrow"])("as %s", (format) => {
  const name = `out.${format}`;
  const x = format === "csv" ? { columns: ["x_0", "x_1"] } : { size: 2 };
  const attrs = {
    name: "string",
    score: "float",
    x: { type: "vector", ...x },
    tags: { type: "tokens", delimiter: "|" },
  };

  test("every value reads back, whatever the path", async () => {
    const place = join(folder(), `it's "a" [b]*? $1 k=v`);
    mkdirSync(place);
    expect(await writeTable(join(place, name), COLUMNS, chunks())).toBe(ROWS.length);
    expect((await READERS[format](join(place, name))).rows).toEqual(ROWS);
    expect(readdirSync(place)).toEqual([name]);
  });

  test("the table loads as a graph", async () => {
    const source = join(folder(), name);
    await writeTable(source, COLUMNS, chunks());
    await using g = await graph().node("v", { source, attrs }).load();
    const found = (
      await g.lookup(
        "v",
        ROWS.map(([id]) => id),
      )
    ).attrs;
    const [, names, scores, vectors, tags] = chunkOf(ROWS);
    expect(Array.from(found.name.codes, (code) => found.name.vocabulary[code])).toEqual(names);
    expect([[...found.score.values], [...found.x.values]]).toEqual([scores, [...vectors]]);
    expect(Array.from(found.tags.codes, (code) => found.tags.vocabulary[code])).toEqual(tags.flat());
  });

  test("no rows make an empty table that loads", async () => {
    const source = join(folder(), name);
    expect(await writeTable(source, COLUMNS, [])).toBe(0);
    await using g = await graph().node("v", { source, attrs }).load();
    expect(g.schema.nodes.v.count).toBe(0);
  });

  test("column names stay text", async () => {
    const names = [`a"); DROP TABLE t; --`, "it's *", "$1", "a.b"];
    const path = join(folder(), name);
    await writeTable(
      path,
      names.map((name) => ({ name, type: "int" })),
      [],
    );
    expect(await READERS[format](path)).toEqual({ names, rows: [] });
  });

  test("a chunk's arrays may be reused", async () => {
    const path = join(folder(), name);
    function* reusing() {
      const chunk = chunkOf(ROWS.slice(0, 1));
      for (const row of ROWS.slice(0, 3)) {
        for (const [c, entry] of chunkOf([row]).entries()) Object.assign(chunk[c], entry);
        yield chunk;
      }
    }
    await writeTable(path, COLUMNS, reusing());
    expect((await READERS[format](path)).rows).toEqual(ROWS.slice(0, 3));
  });

  test("a failure of the source is passed on, and leaves the earlier file and nothing else", async () => {
    const place = folder({ [name]: "earlier" });
    const failure = new Error("the source broke");
    async function* failing() {
      yield* chunks();
      throw failure;
    }
    await expect(writeTable(join(place, name), COLUMNS, failing())).rejects.toBe(failure);
    expect([readdirSync(place), readFileSync(join(place, name), "utf8")]).toEqual([[name], "earlier"]);
  });

  test("a failure of the rename leaves nothing", async () => {
    const place = folder();
    async function* obstructing() {
      yield* chunks();
      mkdirSync(join(place, name));
    }
    await expect(writeTable(join(place, name), COLUMNS, obstructing())).rejects.toMatchObject({
      code: "UNWRITABLE_FILE",
    });
    expect(readdirSync(place)).toEqual([name]);
  });

  test("an unwritable place is refused before a chunk is pulled", async () => {
    const place = folder({ file: "", "inner/file": "" });
    const pull = vi.fn();
    for (const path of ["absent/out", "file/out", "inner", "new/", "n".repeat(300)]) {
      const writing = writeTable(join(place, path), COLUMNS, { [Symbol.iterator]: pull }, format);
      await expect(writing).rejects.toMatchObject({ code: "UNWRITABLE_FILE" });
    }
    expect(pull).not.toHaveBeenCalled();
  });
});

test("CSV text cannot become a formula, and negative numbers stay numbers", async () => {
  const path = join(folder(), "out.csv");
  const columns = [
    { name: "=a", type: "text" },
    { name: "b", type: "texts" },
    { name: "c", type: "int" },
    { name: "d", type: "float" },
  ];
  const texts = ["=1+1", "+1", "-1", "@a", "\ta", "\ra", "a;=1", ""];
  await writeTable(
    path,
    columns,
    texts.map((text) => [[text], [[text]], [-1], [-0.1]]),
  );
  const cells = ["'=1+1", "'+1", "'-1", "'@a", `"'\ta"`, `"'\ra"`, '"a;=1"', '""'];
  expect(readFileSync(path, "utf8")).toBe(`'=a,b,c,d\n${cells.map((cell) => `${cell},${cell},-1,-0.1\n`).join("")}`);
});

test("replacing a file keeps its permissions and the links to it", async () => {
  const place = folder({ "real.csv": "earlier" });
  const [real, link] = ["real.csv", "link.csv"].map((name) => join(place, name));
  chmodSync(real, 0o600);
  symlinkSync(real, link);
  await writeTable(link, COLUMNS.slice(0, 1), [[[1]]]);
  expect([readFileSync(real, "utf8"), statSync(real).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([
    "id\n1\n",
    0o600,
    true,
  ]);
});

test("the format is the one given, or else the extension's", () => {
  expect(["a.CSV", "a.csv.Parquet", "a.arrow", "a.feather"].map((path) => tableFormat(path))).toEqual([
    "csv",
    "parquet",
    "arrow",
    "arrow",
  ]);
  expect(tableFormat("a.csv", "arrow")).toBe("arrow");
  expect(() => tableFormat("a.xlsx")).toThrow("End it with one of .csv, .parquet, .arrow, .feather");
  expect(() => tableFormat("a.csv", "parqet")).toThrow('Did you mean "parquet"?');
});

const [ID, NAME, SCORE, X, TAGS] = COLUMNS;

test.each([
  ["at least one column", [], []],
  ['Two columns are named "ID"', [ID, { ...ID, name: "ID" }], []],
  ['Two columns are named "x_1"', [X, { ...ID, name: "x_1" }], []],
  ['needs a "size"', [{ name: "x", type: "vector" }], []],
  ["each of the 2 columns, got 1", [ID, NAME], [[[1]]]],
  ['"id" has 2 rows and "name" has 1', [ID, NAME], [[[1, 2], ["a"]]]],
  ["not whole rows of 2", [X], [[new Float32Array(3)]]],
  ['Row 2, column "id": expected an exact 64-bit integer', [ID], [[[1]], [[2n ** 63n]]]],
  ["integer, got 1.5", [ID], [[[1.5]]]],
  ["float, got NaN", [SCORE], [[[Number.NaN]]]],
  ["expected text, got null", [NAME], [[[null]]]],
  ["expected a list of texts", [TAGS], [[["a"]]]],
])("refuses with: %s", async (message, columns, given) => {
  const place = folder();
  await expect(writeTable(join(place, "out.csv"), columns, given)).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining(message),
  });
  expect(readdirSync(place)).toEqual([]);
});

test("a double keeps every digit, at any scale", async () => {
  const values = [1_700_000_000.25, 1e-200, -1e200];
  for (const format of ["csv", "parquet"]) {
    const path = join(folder(), `amounts.${format}`);
    await writeTable(path, [{ name: "value", type: "double" }], [[values]]);
    expect((await query(`FROM read_${format}($1)`, path)).rows.flat()).toEqual(values);
  }
});
