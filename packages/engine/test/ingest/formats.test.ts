import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { describe, expect, test } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";
import { read } from "./written.ts";

async function parquet(select) {
  const path = join(folder(), "t.bin");
  const database = await DuckDBInstance.create();
  await (await database.connect()).run(`COPY (${select}) TO '${path}' (FORMAT parquet)`);
  database.closeSync();
  return path;
}

const OPTIONS = {
  label: "y",
  time: "at",
  attrs: {
    n: "int",
    x: { type: "vector", size: 2 },
    tags: "tokens",
    hot: { type: "multihot", size: 9 },
    city: "string",
  },
};
const EXPECTED = {
  ids: ["9007199254740993", 2],
  label: [["a b", "c"], []],
  time: [1717156800000, 0],
  attrs: {
    n: [5, null],
    x: [0.1, 2, null, null],
    tags: [["New York"], ["b", "c"]],
    hot: [[3, 8], []],
    city: ["Oslo", null],
  },
};
const ROWS = [
  {
    id: 9007199254740993n,
    y: ["a b", "c"],
    at: new Date("2024-05-31T12:00Z"),
    n: 5,
    x: Float32Array.of(0.1, 2),
    tags: ["New York"],
    hot: [3, 8],
    city: "Oslo",
  },
  { id: 2n, y: [], at: new Date(0), n: null, x: null, tags: ["b", "c"], hot: [] },
];
const JSON_ROWS = [
  '{"id": 9007199254740993, "y": ["a b", "c"], "at": "2024-05-31 12:00", "n": 5, "x": [0.1, 2], "tags": ["New York"], "hot": [3, 8], "city": "Oslo"}',
  '{"tags": ["b", "c"], "at": "1970-01-01", "id": 2, "n": null}',
];

function arrowTable() {
  const list = (type) => new arrow.List(new arrow.Field("item", type, true));
  const types = {
    id: new arrow.Int64(),
    y: list(new arrow.Utf8()),
    at: new arrow.TimestampMillisecond(),
    n: new arrow.Int32(),
    x: list(new arrow.Float32()),
    tags: list(new arrow.Utf8()),
    hot: list(new arrow.Int32()),
    city: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()),
  };
  return new arrow.Table(
    Object.fromEntries(
      Object.entries(types).map(([name, type]) => [
        name,
        arrow.vectorFromArray(
          ROWS.map((row) => row[name] ?? null),
          type,
        ),
      ]),
    ),
  );
}

const PARQUET = `FROM (VALUES (9007199254740993, ['a b', 'c'], TIMESTAMPTZ '2024-05-31 14:00:00+02', 5, [0.1, 2]::DOUBLE[], ['New York'], [3, 8], 'Oslo'),
  (2, [], TIMESTAMPTZ '1970-01-01 00:00:00+00', NULL, NULL, ['b', 'c'], NULL, NULL)) t(id, y, "at", n, x, tags, hot, city)`;

test.each(
  Object.entries({
    rows: () => ROWS,
    "an Arrow table": arrowTable,
    "an Arrow file": () => file(arrow.tableToIPC(arrowTable(), "file")),
    "an Arrow stream": () => file(arrow.tableToIPC(arrowTable(), "stream")),
    Parquet: () => parquet(PARQUET),
    "JSON Lines": () => file(gzipSync(`${JSON_ROWS.join("\r\n\n")}\n`)),
    "a JSON array": () => file(`[\n${JSON_ROWS.join(",\n")}\n]`),
    CSV: () =>
      file(
        "id,y,at,n,x,tags,hot,city\n9007199254740993,a b|c,2024-05-31T12:00:00Z,5,0.1 2,New York|,3 8,Oslo\n2,,1 Jan 1970,,,b|c,,\n",
      ),
  }),
)("%s gives the same table", async (_, source) => {
  expect(await read(await source(), OPTIONS)).toMatchObject(EXPECTED);
});

test("vectors in Parquet keep their rows across chunks", async () => {
  const source = await parquet("SELECT i, CASE WHEN i % 7 > 0 THEN [i, -i]::FLOAT[] END AS x FROM range(1, 6001) t(i)");
  const { attrs } = await read(source, { attrs: { x: { type: "vector", size: 2 } } });
  expect(attrs.x).toEqual(range(6000).flatMap((i) => ((i + 1) % 7 ? [i + 1, -i - 1] : [null, null])));
});

test.each([
  [
    () => [
      { id: 1, x: 1 },
      { id: 2, x: "a" },
    ],
    /the rows of v, row 2, column "x": "a" is not a number/,
  ],
  [() => [{ id: 1, x: { a: 1 } }], /row 1, column "x": a cell holds/],
  [() => [{ id: 1, z: 1 }], /no column "x"/],
  [() => file('{"id": 1, "x": 1}\n\n{"id": 2, "x": "a"}\n'), /row 3, column "x"/],
  [() => file('{"id": 1, "x": 1}\n\n{"id": 2,\n'), /row 3: this is not valid JSON/],
  [() => file('{"id": 1, "x": 1}\n5\n'), /row 2: expected an object/],
  [() => parquet("SELECT i AS id, if(i = 3000, 'a', '1') AS x FROM range(5000) t(i)"), /row 3001, column "x"/],
  [() => parquet("SELECT 1 AS id, {a: 1} AS x"), /column "x" is nested/],
  [async () => file(readFileSync(await parquet(PARQUET)).subarray(0, 200)), /Parquet file cannot be read/],
  [() => file(arrow.tableToIPC(arrowTable(), "file").subarray(0, 900)), /Arrow file cannot be read/],
])("bad typed input %#", async (source, message) => {
  await expect(read(await source(), { attrs: { x: "float" } })).rejects.toThrow(message);
});

test("GraphLearn's files have typed headers and packed attributes", async () => {
  const source = file(
    "id:int64\tweight:float\tlabel:int32\tattributes:string\n7\t0.5\t1\tBeijing:28:0.5:1.5:a,b\n8\t1\t0\t:30:2:3:c\n",
  );
  const attrs = { city: "string", age: "int", x: { type: "vector", size: 2 }, tags: "tokens" };
  expect(
    await read(source, { weight: "weight", label: "label", packed: { column: "attributes" }, attrs }),
  ).toMatchObject({
    ids: [7, 8],
    weight: [0.5, 1],
    label: [1, 0],
    attrs: { city: ["Beijing", null], age: [28, 30], x: [0.5, 1.5, 2, 3], tags: [["a", "b"], ["c"]] },
  });
  await expect(read(source, { packed: true, attrs: { city: "string" } })).rejects.toThrow(
    /row 2.*5 fields between ":", but "attrs" needs 1/,
  );
});

describe("times", () => {
  const times = async (cells, format) =>
    (
      await read(
        file(
          csv(
            "id,t",
            cells.map((cell, id) => [id, `"${cell}"`]),
          ),
        ),
        { time: "t", format },
      )
    ).time;
  const utc = (...texts) => texts.map((text) => Date.parse(`${text}Z`));

  test("the usual spellings are one moment", async () => {
    const cells = [
      "2024-05-31T14:05:00Z",
      "2024-05-31 16:05+02:00",
      "2024/5/31 14:05:00.000",
      "31.05.2024 14:05",
      "31/05/24 2:05 PM",
      "31 May 2024 14:05 UTC",
      "May 31st, 2024 at 2:05 p.m.",
      "Fri, 31 May 2024 09:05:00 -0500",
      "31-May-24 14:05",
    ];
    expect(await times(cells)).toEqual(cells.map(() => Date.UTC(2024, 4, 31, 14, 5)));
    expect(await times(["1082040961", "-0.25", "1e3"])).toEqual([1082040961, -0.25, 1000]);
  });

  test("day and month are settled by any date in the column, or by format.dateOrder", async () => {
    expect(await times(["01/02/2024", "12/31/2024"])).toEqual(utc("2024-01-02T00:00", "2024-12-31T00:00"));
    expect(await times(["01/02/2024", "31/12/2024"])).toEqual(utc("2024-02-01T00:00", "2024-12-31T00:00"));
    expect(await times(["01/02/03"], { dateOrder: "ymd" })).toEqual(utc("2001-02-03T00:00"));
    await expect(times(["03/03/2024", "01/02/2024"])).rejects.toThrow(
      /row 3, column "t".*day or the month first.*format\.dateOrder/,
    );
    await expect(times(["13/01/2024", "01/13/2024"])).rejects.toThrow(/row 3.*not a date with the day first/);
  });

  test.each([[["2023-02-29"]], [["2024-01-01 25:00"]], [["soon"]], [[""]], [["5", "2024-01-01"]]])(
    "%j is refused",
    async (cells) => {
      await expect(times(cells)).rejects.toThrow(/row \d, column "t"/);
    },
  );
});

test.each([
  ["id,0,1\nu1,0.5,0.2\n", {}, { ids: ["u1"] }],
  ["# From\tTo\nalice\tbob\nbob\tcarol\n", {}, { ids: ["alice", "bob"] }],
  ["#Nodes: 3 Edges: 2\n1 2\n2 3\n# end\n", { label: 1 }, { ids: [1, 2] }],
  ["%%MatrixMarket matrix coordinate real general\n5 5 1\n1 2 0.5\n", { label: 1 }, { ids: [1] }],
  ['id\tt\n1\t"Hello\n2\tsize 5"\n', { format: { quotes: false } }, { ids: [1, 2] }],
  ["id,y\n1,0.0\n2,nan\n", { label: "y" }, { label: [0, null], notes: [expect.stringContaining("taken as no label")] }],
  ["the\tof\n#\tof\n##ing\tthe\n", { format: { header: false } }, { ids: ["the", "#", "##ing"] }],
  ["Report, May 2024\nsrc,dst\n1,2\n2,3\n", {}, { ids: [1, 2] }],
  ["Exported on,2024-05-31\nsrc,dst\n1,2\n", { id: "src" }, { ids: [1] }],
  ["034545104X,2.5\n0155061224,3.5\n", {}, { ids: ["034545104X", "0155061224"] }],
  ["id;x\n1;1.000\n2;999\n", { attrs: { x: "int" }, format: { decimal: "," } }, { attrs: { x: [1000, 999] } }],
  ["id,y\n1,1.000000e+00\n2,0.000000e+00\n", { label: "y" }, { label: [1, 0] }],
  ['{"id": 1, "x": NaN}\n', { attrs: { x: "float" } }, { attrs: { x: [null] } }],
  ["id,y\n1,1.1\n2,1.10\n", { label: "y" }, { label: ["1.1", "1.10"] }],
  ["alice,bob\ncarol,dan\n", {}, { ids: ["carol"], notes: [expect.stringContaining("format.header")] }],
])("no row of %j is lost or retyped in silence", async (content, options, expected) => {
  expect(await read(file(content), options)).toMatchObject(expected);
});

test.each([
  [() => file('id\tt\n1\t"Hello\n2\tfoo\n3\tsize 5"\n4\tx\n'), {}, /row 2: a quote opens here.*format\.quotes/],
  [() => file("id;x\n1;1.000\n2;999\n"), { attrs: { x: "int" } }, /format\.decimal/],
  [() => file("id,t\n1,24-05-13\n"), { time: "t" }, /year first or last.*format\.dateOrder/],
  [() => file("id,set\n1,train\n2,test\n"), { split: "train" }, /no column "train"/],
  [() => [file("id,y\n1,2\n"), file("y,id\n3,4\n")], { label: 1 }, /is not where it is in/],
])("a doubtful table is refused %#", async (source, options, message) => {
  await expect(read(source(), options)).rejects.toThrow(message);
});

test("a load reports its progress, and can be aborted", async () => {
  const builder = graph().node("v", { source: file(csv("id", range(10_000))) });
  const counts = [];
  await (await builder.load({ onProgress: ({ rows }) => counts.push(rows) })).close();
  expect([counts.length > 2, counts.at(-1)]).toEqual([true, 10_000]);
  await expect(builder.load({ signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
});
