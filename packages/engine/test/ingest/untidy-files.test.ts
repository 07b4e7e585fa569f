import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { csv, file } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";

async function read(content, options) {
  await using g = await graph()
    .node("v", { source: file(content), ...options })
    .load();
  return (await sample(g, 'V("v").batch(10000000).alias("v")'))[0].v;
}

const CLEAN = "id,name,score\n1,Zoë €,1.5\n2,b,-0.25\n3,,10\n";
const lines = CLEAN.trim().split("\n");
const cells = (write) => lines.map((line) => line.split(",").map(write).join(",")).join("\n");

test.each(
  Object.entries({
    "a byte-order mark": `\uFEFF${CLEAN}`,
    "UTF-16": iconv.encode(CLEAN, "utf-16le", { addBOM: true }),
    "UTF-16 BE without a mark": iconv.encode(CLEAN, "utf-16be"),
    "Windows-1252": iconv.encode(CLEAN, "windows-1252"),
    "gzip under any name": gzipSync(CLEAN),
    CRLF: CLEAN.replaceAll("\n", "\r\n"),
    CR: CLEAN.replaceAll("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n"),
    "no final newline": CLEAN.trim(),
    tabs: CLEAN.replaceAll(",", "\t"),
    "semicolons and decimal commas": CLEAN.replaceAll(",", ";").replaceAll(".", ","),
    "a sep= line": `sep=|\n${CLEAN.replaceAll(",", "|")}`,
    "quoted cells": cells((cell) => `"${cell}"`),
    "spaces around cells": cells((cell) => ` ${cell}\u00A0 `),
    "spaces around quotes": cells((cell) => `  "${cell}" `),
    "another case in the header": CLEAN.replace(lines[0], "ID,Name,SCORE"),
    "GraphLearn's header": CLEAN.replace(lines[0], "id:int64,name:string,score:float"),
    "GraphLearn's header in capitals": CLEAN.replace(lines[0], "ID:INT64,NAME:STRING,SCORE:FLOAT"),
    "a title": `Scores, May 2024\n\n${CLEAN}`,
    "a padded title": `Scores,,\n${CLEAN}`,
    "empty rows": `\n${lines.join("\n,,\n\n \n")}\n\n`,
    "a trailing delimiter": `${lines[0]}\n${lines.slice(1).join(",\n")},\n`,
  }),
)("%s reads as the clean file does", async (_, content) => {
  const expected = { ids: [1, 2, 3], shape: [3], attrs: { name: ["Zoë €", "b", null], score: [1.5, -0.25, 10] } };
  expect(await read(content, { id: "id", attrs: { name: "string", score: "float" } })).toEqual(expected);
  expect(
    await read(content, { attrs: { name: { type: "string", column: 1 }, score: { type: "float", column: 2 } } }),
  ).toEqual(expected);
});

test.each([
  ["1,2\n3,4\n", [1, 3]],
  ["a,b\n3,4\n", [3]],
  ["a,b\nc,d\n", ["c"]],
  ["a,5\nc,6\n", ["a", "c"]],
  [",0\n1,5\n", [1]],
  ["  1   2\n 30   4\n", [1, 30]],
  ["name\nAda Lovelace\nAlan Turing\n", ["Ada Lovelace", "Alan Turing"]],
  ["tag,n\n#a,1\n#b,2\n", ["#a", "#b"]],
])("the ids of %j are %j", async (content, ids) => {
  expect((await read(content, {})).ids).toEqual(ids);
});

test("format.header overrides the guess", async () => {
  expect((await read("a,b\nc,d\n", { format: { header: false } })).ids).toEqual(["a", "c"]);
  expect((await read("1,2\n3,4\n", { format: { header: true } })).ids).toEqual([3]);
});

test("a mark that could be decimal or thousands is settled by the file, or refused", async () => {
  const scores = async (cells, format) =>
    (await read(`id\tx\n${cells.map((cell, id) => `${id}\t${cell}\n`).join("")}`, { attrs: { x: "float" }, format }))
      .attrs.x;
  await expect(scores(["1,234", "7"])).rejects.toThrow(/row 2.*Set format\.decimal/);
  await expect(scores(["1.5", "2,5"])).rejects.toThrow(/row 3.*format\.decimal/);
  expect(await scores(["1,234", "7"], { decimal: "," })).toEqual([1.234, 7]);
  expect(await scores(["1,234", "7.5"])).toEqual([1234, 7.5]);
  expect(await scores(["7,5", "1,234", "1.234,5"])).toEqual([7.5, 1.234, 1234.5]);
  expect(await scores(["1.234", "7"])).toEqual([1.234, 7]);
});

test("DuckDB and the line-by-line reader agree on any text", () => {
  const text = fc
    .string({ unit: fc.constantFrom(...'ab ,;"\n\t|é#'), minLength: 1, maxLength: 30, size: "max" })
    .map((inner) => `x${inner}y`);
  return fc.assert(
    fc.asyncProperty(fc.array(text, { minLength: 1, maxLength: 20 }), async (texts) => {
      const content = csv(
        "id,t",
        texts.map((cell, id) => [id, `"${cell.replaceAll('"', '""')}"`]),
      );
      for (const bytes of [content, iconv.encode(content, "utf-16le", { addBOM: true })]) {
        expect((await read(bytes, { attrs: { t: "string" } })).attrs.t).toEqual(texts);
      }
    }),
  );
});

// The quotes send the file to DuckDB, whose stream just ends at a fault.
test.each(["1,2", '"1",2'])("a fault deep in a file that starts with %s loses no row", async (first) => {
  const count = 1_500_000;
  const content = `a,b\n${first}\n${"1,2\n".repeat(count - 1)}`;
  const load = (tail) =>
    graph()
      .edge("e", { source: file(content + tail), from: "v", to: "v" })
      .load();
  await using g = await load(" \n3,4\r\n5,6\n");
  expect(g.schema.edges.e.count).toBe(count + 2);
  await expect(load("1,2,3\n4,5\n")).rejects.toThrow(`row ${count + 2}: it has 3 cells`);
});

test("long cells are read whole across many chunks", async () => {
  const ids = range(10_000).map((i) => `${"long".repeat(i % 9)}-${i}`);
  expect(
    (
      await read(
        csv(
          "id,n",
          ids.map((id) => [id, 1]),
        ),
        {},
      )
    ).ids,
  ).toEqual(ids);
});
