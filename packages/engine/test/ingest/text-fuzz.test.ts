import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { file } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";
import { DuckDbError } from "../../src/ingest/sources/duckdb/vectors.ts";
import { duckDbRows } from "../../src/ingest/sources/duckdb-rows.ts";
import { lenientRows } from "../../src/ingest/sources/lenient-rows.ts";
import { LoadSession } from "../../src/ingest/sources/load-session.ts";
import { NeedsFullParserError, unquotedRows } from "../../src/ingest/sources/unquoted-rows.ts";
import { collect, textsOf } from "./reader-rows.ts";

/** For a longer run: FUZZ_RUNS=5000 FUZZ_SEED=2. */
const RUNS = { numRuns: Number(process.env.FUZZ_RUNS ?? 100), seed: Number(process.env.FUZZ_SEED ?? 1) };

const load = (content, options) =>
  graph()
    .node("v", { source: file(content), ...options })
    .load();

const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 }).map((text) => text.trim());

const rowsOf = (text) =>
  fc.array(
    fc.record({
      text,
      cents: fc.option(fc.integer({ min: -1e8, max: 1e8 })),
      whole: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      seconds: fc.integer({ min: 1e9, max: 2e9 }),
    }),
    { minLength: 1, maxLength: 8 },
  );

const style = fc.record({
  delimiter: fc.constantFrom(",", ";", "\t", "|"),
  newline: fc.constantFrom("\n", "\r\n", "\r"),
  quoting: fc.constantFrom("needed", "needed", "all"),
  padding: fc.constantFrom("", "", " ", "  "),
  decimal: fc.constantFrom(".", ","),
  thousands: fc.boolean(),
  negative: fc.constantFrom("-$&", "−$&", "($&)"),
  date: fc.constantFrom("$1-$2-$3T$4Z", "$1/$2/$3 $4", "$1-$2-$3 $4.000+00:00"),
  above: fc.constantFrom("", "", "# exported", "Sales in May"),
  blankRows: fc.boolean(),
  endsInNewline: fc.boolean(),
  encoding: fc.constantFrom("utf-8", "utf-8", "utf-8", "utf-16le"),
  addBOM: fc.boolean(),
  gzip: fc.boolean(),
});

function writeAmount(cents, { decimal, thousands, negative }) {
  if (cents === null) return "";
  const [units, fraction] = (Math.abs(cents) / 100).toFixed(2).split(".");
  const grouped = thousands ? units.replace(/\B(?=(\d{3})+$)/g, decimal === "." ? "," : ".") : units;
  return (grouped + decimal + fraction).replace(/.+/, cents < 0 ? negative : "$&");
}

function writeTable(rows, style) {
  const { delimiter, newline, quoting, padding, above } = style;
  const needsQuotes = (cell) => quoting === "all" || cell.includes(delimiter) || /["\n]/.test(cell);
  const line = (cells) =>
    cells.map((cell) => padding + (needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(delimiter);
  const body = rows.flatMap(({ text, cents, whole, seconds }, id) => {
    const date = new Date(1000 * seconds).toISOString().replace(/(\d+)-(\d+)-(\d+)T(.{8}).*/, style.date);
    const own = line([`${id}`, text, writeAmount(cents, style), `${whole}`, date]);
    return style.blankRows ? [own, id % 2 ? "" : delimiter.repeat(4)] : [own];
  });
  const lines = [...(above ? [above] : []), line(["id", "text", "amount", "whole", "at"]), ...body];
  const bytes = iconv.encode(lines.join(newline) + (style.endsInNewline ? newline : ""), style.encoding, style);
  return style.gzip ? gzipSync(bytes) : bytes;
}

test("a table is loaded, and updated, as it was written", () => {
  const rows = fc.oneof(rowsOf(textOf("ab 1#é😀'")), rowsOf(textOf('ab 1#é,;|\t"\n\\')));
  const options = { time: "at", attrs: { text: "string", amount: "float", whole: "int" } };
  return fc.assert(
    fc.asyncProperty(rows, style, fc.boolean(), async (rows, style, isUpdate) => {
      const content = writeTable(rows, style);
      await using g = await load(isUpdate ? "id,text,amount,whole,at\n0,x,1,1,2024-01-01\n" : content, options);
      if (isUpdate) await g.update({ nodes: { v: file(content) } });
      const { attrs, time } = await g.lookup("v", range(rows.length));
      const [{ v }] = await sample(g, 'V("v").batch(100).alias("v")');
      expect(v.ids).toEqual(range(rows.length));
      expect(v.attrs.text).toEqual(rows.map(({ text }) => text || null));
      expect(v.attrs.amount.map((amount) => amount === null)).toEqual(rows.map(({ cents }) => cents === null));
      expect([...attrs.amount.values]).toEqual(rows.map(({ cents }) => Math.fround(cents / 100)));
      expect([...attrs.whole.values]).toEqual(rows.map(({ whole }) => whole));
      expect([...time]).toEqual(rows.map(({ seconds }) => 1000 * seconds));
    }),
    RUNS,
  );
});

test("JSON is loaded as it was written", () => {
  const rows = rowsOf(textOf(['"', "\\", "NaN", "1234567890123456", "é", "\n", "\u2028", " ", "{"]));
  const layout = fc.constantFrom(
    ["", "\n", "\n"],
    ["\ufeff", "\r\n\r\n", ""],
    ["[", ",", "]"],
    ["[\n ", ",\n ", "\n]"],
  );
  return fc.assert(
    fc.asyncProperty(rows, layout, async (rows, [start, between, end]) => {
      const objects = rows.map(
        ({ text, cents, whole }, id) =>
          `{"id": ${id}, "text": ${JSON.stringify(text)}, "amount": ${cents === null ? "NaN" : cents / 100}, "whole": ${whole}}`,
      );
      const options = { attrs: { text: "string", amount: "float", whole: "int" } };
      await using g = await load(start + objects.join(between) + end, options);
      const { attrs } = await g.lookup("v", range(rows.length));
      const [{ v }] = await sample(g, 'V("v").batch(100).alias("v")');
      expect(v.attrs.text).toEqual(rows.map(({ text }) => text || null));
      expect([...attrs.amount.values]).toEqual(rows.map(({ cents }) => Math.fround(cents / 100)));
      expect([...attrs.whole.values]).toEqual(rows.map(({ whole }) => whole));
    }),
    RUNS,
  );
});

const trimmed = (rows) => rows.map((cells) => cells.map((cell) => cell.trim()));

test("on untidy text, each fast reader gives the rows of the line-by-line one, or some of them and gives up", async () => {
  using session = new LoadSession(".", {});
  const piece = fc.constantFrom(
    "a",
    "a",
    "1",
    " ",
    "#",
    "# ",
    '"',
    '""',
    "\u00a0",
    "\ufeff",
    "\\",
    "\n",
    "\r\n",
    "\r",
    ",",
  );
  const bare = fc.string({ unit: fc.constantFrom("a", "1", " ", "#", "\u00a0", "\ufeff"), maxLength: 2 });
  const wild = fc.string({ unit: piece, maxLength: 3 });
  const cell = fc.oneof(
    { weight: 10, arbitrary: bare },
    { weight: 3, arbitrary: wild.map((text) => `"${text.replaceAll('"', '""')}"`) },
    wild,
  );
  const lines = fc.array(fc.tuple(cell, cell), { maxLength: 4 });
  const layouts = fc.record({
    delimiter: fc.constantFrom(",", "\t"),
    skip: fc.nat(1),
    commented: fc.boolean(),
    quotes: fc.constantFrom(true, true, false),
  });
  const finished = [0, 0];
  await fc.assert(
    fc.asyncProperty(lines, layouts, fc.constantFrom("\n", "\r\n"), async (lines, own, newline) => {
      const text = [["x", "y"], ...lines].map((cells) => cells.join(own.delimiter) + newline).join("");
      const source = { path: file(text), name: "table", gzip: false, encoding: "utf-8" };
      const layout = { width: 2, titles: [], ...own };
      const slow = await collect(lenientRows(source, layout), (rows) =>
        trimmed(rows.map(({ cells }) => cells.slice(0, 2))),
      );
      for (const [i, read] of [unquotedRows, duckDbRows].entries()) {
        const fast = await collect(read(source, layout, [0, 1], session), (columns) => trimmed(textsOf(columns)));
        if (fast.error) expect(fast.error).toBeInstanceOf([NeedsFullParserError, DuckDbError][i]);
        else finished[i]++;
        expect(fast.rows, JSON.stringify(text)).toEqual(fast.error ? slow.rows.slice(0, fast.rows.length) : slow.rows);
        if (slow.error) expect(fast.error, JSON.stringify(text)).toBeDefined();
      }
    }),
    RUNS,
  );
  expect(Math.min(...finished)).toBeGreaterThan(RUNS.numRuns / 4);
});

// Work that grew with the square of these sizes would take many minutes.
describe("work is linear", () => {
  const N = 500_000;
  const float = { attrs: { x: "float" } };

  test.each([
    ["a run of digits", `id,x\n1,${"1".repeat(N)}x\n`, float, /is not a number/],
    ["spaces in a time", `id,x\n1,a${" ".repeat(N)}b\n`, { time: "x" }, /neither a number nor a date/],
    ["spaces after a fence", `id,x\n\`\`\`${" ".repeat(N)}!,x\n`, float, /is not a number/],
    ["an open JSON string", `{"id": NaN, "x": "${'\\"'.repeat(N)}\n`, {}, /not valid JSON/],
    ["an open quote", `id,x\n1,"${"a\n".repeat(N)}`, {}, /a quote opens here/],
    ["parentheses", `id,x\n1,${"(".repeat(N)}\n`, float, /is not a number/],
  ])("in %s", async (_, content, options, message) => {
    await expect(load(content, options)).rejects.toThrow(message);
  });

  test.each([
    ["returns", `id,x\r1,2${"\r".repeat(N)}2,3`],
    ["quotes", `id,x\n1,"${'""'.repeat(N)}"\n2,${'a"'.repeat(N)}\n`],
  ])("in a run of %s", async (_, content) => {
    await using g = await load(content, {});
    expect(g.schema.nodes.v.count).toBe(2);
  });

  test.each(["", '"'])("in the width of a table whose ids are written %s1", async (quote) => {
    const columns = range(10_000).map((i) => `f${i}`);
    const table = (id) => `id,${columns}\n${quote}${id}${quote},${range(columns.length)}\n`;
    await using g = await load(table(1), { attrs: { x: { type: "vector", columns } } });
    await g.update({ nodes: { v: file(table(2)) } });
    expect([...(await g.lookup("v", [2])).attrs.x.values]).toEqual(range(columns.length));
  });
});
