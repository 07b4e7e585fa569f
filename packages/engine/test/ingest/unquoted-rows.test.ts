import fc from "fast-check";
import { expect, test } from "vitest";
import { csv, file } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";
import { encodeSpans } from "../../src/ingest/cells/cells.ts";
import { readSmallIntegers } from "../../src/ingest/cells/integers.ts";
import { NumberParser } from "../../src/ingest/cells/number-parser.ts";
import { lenientRows } from "../../src/ingest/sources/lenient-rows.ts";
import { NeedsFullParserError, unquotedRows } from "../../src/ingest/sources/unquoted-rows.ts";
import { collect, textsOf } from "./reader-rows.ts";

test("the plain reader gives the rows of the line-by-line one, or some of them and then gives up", async () => {
  const cell = fc.string({ unit: fc.constantFrom(..."1a #%é\u00a0"), maxLength: 3 });
  const usual = fc.tuple(cell, cell, cell).map((cells) => cells.join(","));
  const odd = fc.constantFrom("", " ", ",,", "# note", "# a,b,c", "1,2", '1,"2",3', "1,2\r3,4", "1,2,3,4");
  const line = fc.tuple(fc.oneof({ weight: 8, arbitrary: usual }, odd), fc.constantFrom("\n", "\n", "\r\n"));
  const layouts = fc.record({ skip: fc.nat(2), commented: fc.boolean(), quotes: fc.boolean() });
  let whole = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(line), layouts, fc.boolean(), fc.boolean(), async (lines, own, hasMark, isCut) => {
      const text =
        (hasMark ? "\ufeff" : "") +
        lines
          .flat()
          .slice(0, isCut ? -1 : undefined)
          .join("");
      const source = { path: file(text), name: "table", gzip: false, encoding: "utf-8" };
      const layout = { delimiter: ",", width: 3, titles: [], ...own };
      const plain = await collect(unquotedRows(source, layout, [2, 0]), textsOf);
      const loose = await collect(lenientRows(source, layout), (rows) => rows.map(({ cells }) => [cells[2], cells[0]]));
      if (plain.error) expect(plain.error).toBeInstanceOf(NeedsFullParserError);
      else whole++;
      expect(plain.rows).toEqual(plain.error ? loose.rows.slice(0, plain.rows.length) : loose.rows);
      if (loose.error) expect(plain.error).toBeDefined();
    }),
    { numRuns: 300 },
  );
  expect(whole).toBeGreaterThan(100);
});

test("each row is read once when all three readers take a part of a file", async () => {
  const rows = range(150_000).map((id) => [id, id === 60_001 ? `"${id / 4}"` : id / 4]);
  const content = csv("id,x", rows).replace("\n120000,", '\n  "120000",');
  await using g = await graph()
    .node("v", { source: file(content), attrs: { x: "float" } })
    .load();
  const [{ v }] = await sample(g, 'V("v").batch(200000).alias("v")');
  expect(v.ids).toEqual(range(150_000));
  expect(v.attrs.x).toEqual(range(150_000).map((id) => id / 4));
});

test("columns large enough to be kept without a copy reach the workers, and take updates", async () => {
  const count = 300_000;
  const rows = range(count).map((i) => [i % 1000, i % 777, i / 4]);
  await using g = await graph()
    .edge("e", { source: file(csv("src,dst,x", rows)), from: "v", to: "v", attrs: { x: "float" } })
    .load();
  await g.update({
    edges: {
      e: [
        { src: 5, dst: 6 },
        { src: 7, dst: 8, x: -1 },
      ],
    },
  });
  const [{ e }] = await sample(g, 'E("e").batch(400000).alias("e")', { workers: 1 });
  expect(e.src).toEqual([...rows.map(([src]) => src), 5, 7]);
  expect(e.dst).toEqual([...rows.map(([, dst]) => dst), 6, 8]);
  expect(e.attrs.x).toEqual([...rows.map(([, , x]) => x), null, -1]);
});

const numeral = fc.oneof(
  fc.stringMatching(/^-?\d{1,9}(\.\d{0,8})?$/),
  fc.string({ unit: fc.constantFrom(..."0019.-e+ :/"), maxLength: 12 }),
);

test("a column of plain numbers is read as Number reads it, and any other is passed over", () => {
  fc.assert(
    fc.property(fc.array(numeral, { minLength: 1, maxLength: 2 }), (texts) => {
      const [floats, integers] = [new Float32Array(2 * texts.length), new Int32Array(texts.length)];
      const isPlain = (text) => /^-?\d*\.?\d*$/.test(text) && /^\d{1,15}$/.test(text.replace(/\D/g, ""));
      expect(new NumberParser(".").readPlain(encodeSpans(texts), floats, 1, 2)).toBe(texts.every(isPlain));
      if (texts.every(isPlain)) expect([...floats]).toEqual(texts.flatMap((text) => [0, Math.fround(Number(text))]));
      const areSmall = texts.every((text) => /^(?:0|[1-9]\d{0,8})$/.test(text));
      expect(readSmallIntegers(encodeSpans(texts), integers)).toBe(areSmall);
      if (areSmall) expect([...integers]).toEqual(texts.map(Number));
    }),
    { numRuns: 3000 },
  );
});
