import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { graph, openGraph } from "../../src/index.ts";
import { decodeBinaryCopy } from "../../src/ingest/sources/postgres/binary-copy.ts";

// Every one of these is refused before a connection is made. The tests that need a server are beside this file.
const url = "postgres://me:s3cret@db.invalid/shop";

async function refusal(loading) {
  const error = await loading.catch((thrown) => thrown);
  expect(error.name).toBe("HopgraphError");
  expect(inspect(error)).not.toContain("s3cret");
  return error.message;
}

test.each([
  [{ url }, 'at nodes.v.source: Give either "table" or "query"'],
  [{ url, table: "a", query: "SELECT 1" }, 'Give either "table" or "query"'],
  [{ table: "a" }, 'Give either "url" or "urlFrom"'],
  [{ url, tabel: "a" }, 'Did you mean "table"'],
  [{ [`url:${url}`]: null, table: "a" }, "Unknown key"],
  [{ url: "mysql://me:s3cret@db.invalid", table: "a" }, '"url" must have the form'],
  [{ url: "postgres://me:s3cret/x@db.invalid", table: "a" }, "Percent-encode"],
  [{ urlFrom: url, table: "a" }, "the name of an environment variable"],
  [{ urlFrom: "HOPGRAPH_UNSET", table: "a" }, 'the table "a": the environment variable HOPGRAPH_UNSET is not set'],
  [{ urlFrom: "HOPGRAPH_WRONG", table: "a" }, "HOPGRAPH_WRONG is not a PostgreSQL URL"],
  [{ url, table: 3 }, '"table" must be a name'],
  [{ url, query: " " }, '"query" must be the text of a SELECT'],
  [url, "A path cannot be a URL"],
  [[new URL(url)], "A path cannot be a URL"],
  [[{ url, table: "a" }], "cannot be in a list"],
])("a mistaken source is refused without its password: %#", async (source, message) => {
  vi.stubEnv("HOPGRAPH_WRONG", "host=db password=s3cret");
  const load = async () => graph().node("v", { source }).load();
  expect(await refusal(load())).toContain(message);
});

test.each([
  [`nodes:\n  v: { source: { url: ${url}, table: a }\n`, "line 2"],
  [`nodes:\n  v: ${url}\n`, "Expected object"],
])("a mistaken manifest is refused without its password: %#", async (text, message) => {
  expect(await refusal(openGraph(join(folder({ "g.yaml": text }), "g.yaml")))).toContain(message);
});

function copyOf(rows) {
  const int32 = (n) => Buffer.from(new Int32Array([n]).buffer).reverse();
  const value = (text) => (text === null ? [int32(-1)] : [int32(Buffer.byteLength(text)), Buffer.from(text)]);
  const body = rows.flatMap((row) => [Buffer.of(0, row.length), ...row.flatMap(value)]);
  return Buffer.concat([Buffer.from("PGCOPY\n\xff\r\n\0", "latin1"), int32(0), int32(0), ...body, Buffer.of(255, 255)]);
}

async function chunksOf(bytes, step) {
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
  }
  const chunks = [];
  for await (const columns of decodeBinaryCopy(pieces(), 2, 3)) chunks.push(columns);
  const text = ({ bytes, starts, ends }, i) => Buffer.from(bytes.subarray(starts[i], ends[i])).toString();
  return chunks.map((columns) => Array.from(columns[0].starts, (_, i) => columns.map((spans) => text(spans, i))));
}

test("copied rows come in the same chunks wherever the network cuts them", async () => {
  const cell = fc.option(fc.string({ unit: "grapheme" }));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(cell, cell)), fc.integer({ min: 1, max: 60 }), async (rows, step) => {
      const chunks = await chunksOf(copyOf(rows), step);
      expect(chunks.flat()).toEqual(rows.map((row) => row.map((text) => text ?? "")));
      expect(chunks).toHaveLength(Math.ceil(rows.length / 3));
    }),
  );
});

test("a copy that is cut short is not taken for a whole one", async () => {
  await expect(chunksOf(copyOf([["a", "b"]]).subarray(0, -2), 7)).rejects.toThrow("ended early");
});
