import { join } from "node:path";
import { DateDay, Table, TimestampMillisecond, vectorFromArray } from "apache-arrow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { verticesOf } from "../../../../test/support/loaded-rows.ts";
import { graph, openGraph } from "../../src/index.ts";
import { encodeSpans } from "../../src/ingest/cells/cells.ts";
import { readDate } from "../../src/ingest/cells/dates.ts";
import { readIsoDate } from "../../src/ingest/cells/iso-dates.ts";

const tableOf = (cells) => file(csv("id,born", [...cells.entries()]));

const load = (source, format = {}, own = {}) =>
  graph()
    .node("v", { source, format, attrs: { born: { type: "date", ...own } } })
    .load();

const datesOf = async (g) => (await verticesOf(g, "v")).attrs.born;
const times = (dates) => dates.map((date) => (date === null ? null : Date.parse(date)));

test.each([
  [["1950-02-03", "", "2024-02-29T12:00:00.1239+02:00"], {}, ["1950-02-03", null, "2024-02-29T10:00:00.123Z"]],
  [["01/02/2024", "31/05/2024", "3 May 2020"], {}, ["2024-02-01", "2024-05-31", "2020-05-03"]],
  [["01/02/2024", "\\N"], { dateOrder: "mdy", missing: ["\\N"] }, ["2024-01-02", null]],
  [["19991231"], { timeUnit: "yyyymmdd" }, ["1999-12-31"]],
  [["-86400", "2024-01-01"], { timeUnit: "s" }, ["1969-12-31", "2024-01-01"]],
  [["86400000", "1704067200000", "NaN"], {}, ["1970-01-02", "2024-01-01", null]],
  [["2024-Q2"], { periodTime: "start" }, ["2024-04-01"]],
  [["soon", "2024-01-01"], { unknownTime: "newest" }, [null, "2024-01-01"]],
])("%j with %j are dates", async (cells, format, expected) => {
  await using g = await load(tableOf(cells), format);
  expect(await datesOf(g)).toEqual(times(expected));
});

test.each([
  [["2024-01-01", "2023-02-29"], 'row 3, column "born": "2023-02-29" is not a date'],
  [["01/02/2024"], "format.dateOrder"],
  [["1704067200"], "format.timeUnit"],
  [["2024-01-01", "20240101"], "format.timeUnit"],
  [["2024-05"], "format.periodTime"],
])("%j are refused", async (cells, message) => {
  await expect(load(tableOf(cells))).rejects.toThrow(message);
});

test("an attribute's own unit comes before its table's, and typed dates need none", async () => {
  await using g = await load(tableOf(["1984"]), { timeUnit: "s" }, { timeUnit: "year" });
  expect(await datesOf(g)).toEqual(times(["1984-01-01"]));
  for (const type of [new DateDay(), new TimestampMillisecond()]) {
    const born = vectorFromArray([new Date("1970-01-02"), null], type);
    await using typed = await load(new Table({ id: vectorFromArray(["a", "b"]), born }), { timeUnit: "s" });
    expect(await datesOf(typed)).toEqual([86_400_000, null]);
  }
});

test.each([{}, { memory: "64MB" }])("a stored graph knows its dates: %j", async (options) => {
  await using loaded = await load(tableOf(["31/05/2024"]));
  const path = join(folder(), "g");
  await loaded.save(path);
  await using g = await openGraph(path, options);
  expect(g.schema.nodes.v.attrs.born).toMatchObject({ type: "int", isDate: true });
});

test("updates are read in the order that was learned, unless they give another", async () => {
  await using g = await load(tableOf(["31/05/2024"]));
  const rows = ["01/02/2024", new Date("2001-01-01"), null].map((born, i) => ({ id: i + 1, born }));
  await g.update({ nodes: { v: rows } });
  await g.update({ nodes: { v: { source: [{ id: 4, born: "01/02/2024" }], format: { dateOrder: "mdy" } } } });
  expect(await datesOf(g)).toEqual(times(["2024-05-31", "2024-02-01", "2001-01-01", null, "2024-01-02"]));
  expect(g.schema.nodes.v.attrs.born.isDate).toBe(true);
});

test("the fast reader of ISO dates agrees with the general one", () => {
  const spelling = /^[012]\d{3}-[01]\d-[0-3]\d([T ][0-2]\d:[0-6]\d:[0-6]\d(\.\d{0,4})?(Z|\+0[01](:30)?)?)?$/;
  const read = fc.sample(fc.stringMatching(spelling), { seed: 1, numRuns: 3000 }).flatMap((text) => {
    const time = readIsoDate(encodeSpans([text, "00"]), 0);
    return time === undefined ? [] : [{ text, time }];
  });
  expect(read.length).toBeGreaterThan(300);
  expect(read.filter(({ text, time }) => readDate(text).ymd !== time)).toEqual([]);
});
