import { readdirSync, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { capacityOf } from "../../src/columns/extendable.ts";
import { pack, unpack } from "../../src/columns/pack.ts";
import { saveImage } from "../../src/format/graph-folder.ts";
import { readTableFile } from "../../src/format/table-reader.ts";
import { writeTableFile } from "../../src/format/table-writer.ts";
import { contents, dense, imageAt, table } from "./images.ts";

const text = fc.oneof(fc.string({ unit: "binary", maxLength: 5 }), fc.constantFrom("__proto__", "toJSON", "\ufeffa"));
const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length });

/** A view into the middle of a larger buffer. */
const view = (type, values) => type.from([...values.slice(0, 1), ...values, ...values]).subarray(1, values.length + 1);

const NUMBERS = [
  [Int32Array, fc.integer({ min: -2, max: 3 })],
  [Float32Array, fc.float()],
  [Float64Array, fc.double()],
  [BigInt64Array, fc.oneof(fc.constant(-1n), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }))],
];

/** The kind of a column's values: their array, their generator and their vocabulary, if any. */
const kinds = (plain) =>
  fc.oneof(
    fc.constantFrom(...plain),
    fc
      .oneof(fc.array(text, { maxLength: 4 }), fc.array(fc.double(), { maxLength: 4 }))
      .map((words) => [Int32Array, fc.integer({ min: -1, max: words.length - 1 }), words]),
  );

const denseColumns = (count) =>
  fc
    .tuple(kinds(NUMBERS), fc.constantFrom(1, 1, 3), fc.constantFrom(0, -1), fc.boolean())
    .chain(([[type, item, vocabulary], size, blank, hasValid]) =>
      fc.tuple(exactly(item, count * size), exactly(fc.nat(1), count)).map(([values, flags]) => {
        const valid = flags.map((flag, row) => (vocabulary && values[row * size] === -1 ? 0 : flag));
        const more = hasValid ? { valid: view(Uint8Array, valid) } : {};
        return [dense(view(type, values), { size, blank, ...more }), vocabulary];
      }),
    );

function list(type, rows) {
  const offsets = [0];
  for (const row of rows) offsets.push(offsets.at(-1) + row.length);
  return { layout: "list", offsets: view(Int32Array, offsets), values: view(type, rows.flat()) };
}

const listColumns = (count) =>
  fc.tuple(kinds(NUMBERS.slice(0, 1)), fc.boolean()).chain(([[type, item, vocabulary], hasWeights]) =>
    exactly(fc.array(item, { maxLength: 4 }), count).map((rows) => {
      const more = hasWeights ? { weights: Float32Array.from(rows.flat(), (_, i) => i / 2) } : {};
      return [{ ...list(type, rows), ...more }, vocabulary];
    }),
  );

const textColumns = (count) =>
  exactly(text, count).map((rows) => [
    list(
      Uint8Array,
      rows.map((row) => [...Buffer.from(row)]),
    ),
  ]);

const tables = fc.nat(20).chain((count) =>
  fc
    .uniqueArray(fc.tuple(text, fc.oneof(denseColumns(count), listColumns(count), textColumns(count))), {
      selector: ([name]) => name,
      maxLength: 5,
    })
    .map((columns) =>
      table(
        ["nodes", "n"],
        count,
        Object.fromEntries(columns.map(([name, [column]]) => [`attrs.${name}`, column])),
        Object.fromEntries(columns.flatMap(([name, [, words]]) => (words ? [[`attrs.${name}`, words]] : []))),
      ),
    ),
);

/** A column as another Arrow reader should see it. */
function rowsOf(column, count, vocabulary) {
  const { values, offsets, size, valid, blank } = column;
  const isMasked = (value) => value === -1 && (vocabulary || (values instanceof Int32Array && blank === -1 && !valid));
  const items = (from, to) => [...values.subarray(from, to)].map((v) => (isMasked(v) ? null : (vocabulary?.[v] ?? v)));
  return Array.from({ length: count }, (_, row) => {
    if (values instanceof Uint8Array) return new TextDecoder().decode(values.subarray(offsets[row], offsets[row + 1]));
    if (offsets) return items(offsets[row], offsets[row + 1]);
    if (valid?.[row] === 0) return null;
    return size === 1 ? items(row, row + 1)[0] : items(row * size, (row + 1) * size);
  });
}

test("any table comes back as it was, and as natural rows in Arrow's own reader, however it is cut into batches", async () => {
  const dir = folder();
  await fc.assert(
    fc.asyncProperty(tables, fc.constantFrom(1, 100, undefined), async (given, batchBytes) => {
      const entry = await writeTableFile(dir, given, { batchBytes });
      const path = join(dir, entry.file);
      const handle = await open(path);
      expect(await readTableFile(path, handle, entry).finally(() => handle.close())).toStrictEqual(given);

      const theirs = tableFromIPC(readFileSync(path));
      for (const [name, column] of given.columns) {
        // Arrow's reader drops a leading byte order mark.
        const words = given.vocabularies.get(name)?.map((word) => word.replace?.(/^\ufeff/, "") ?? word);
        const rows = [...theirs.getChild(name)].map((row) => (row?.toArray ? [...row] : row));
        expect(rows).toEqual(rowsOf(column, given.count, words));
      }
    }),
    { numRuns: 60 },
  );
});

test("a table larger than a batch is cut into several, and read back whole", async () => {
  const count = 1_500_000;
  const offsets = new Int32Array(count + 1).map((_, row) => row + (row >> 1));
  const columns = {
    time: dense(
      new Float64Array(count).map((_, row) => row),
      { valid: new Uint8Array(count).map((_, row) => Number(row % 1001 > 0)) },
    ),
    targets: { layout: "list", offsets, values: new Int32Array(offsets[count]).map((_, i) => i) },
  };
  const dir = folder();
  await saveImage(dir, { version: 0, description: null, tables: [table(["big"], count, columns)] });
  const file = readdirSync(dir).find((name) => name.endsWith(".arrow"));
  expect(tableFromIPC(readFileSync(join(dir, file))).batches).toHaveLength(2);
  const [read] = (await contents(dir)).image.tables;
  const bytes = (array) => Buffer.from(array.buffer, 0, array.byteLength);
  for (const [name, part] of ["time.values", "time.valid", "targets.offsets", "targets.values"].map((p) =>
    p.split("."),
  ))
    expect(bytes(read.columns.get(name)[part]).equals(bytes(columns[name][part])), part).toBe(true);
});

test("each array that is read has a shared buffer to itself, with room to grow", async () => {
  const dir = folder();
  await saveImage(dir, imageAt(4));
  const { image } = await contents(dir);
  expect(image).toStrictEqual(imageAt(4));
  const { offsets, values } = image.tables[1].columns.get("targets");
  const arrays = [...[...image.tables[0].columns.values()].map((column) => column.values), offsets, values];
  expect(new Set(arrays.map(({ buffer }) => buffer instanceof SharedArrayBuffer && buffer)).size).toBe(4);
  expect(arrays.map(capacityOf)).toEqual([22, 22, 22, 28]);
});

test("any type name gives a plain file name of its own", async () => {
  const names = ["User", "user", "../../x", "a\\b:c", "Café", "用户", "", "con", "x".repeat(5000), "\0\ud800"];
  const image = { version: 0, description: names, tables: names.map((name) => table(["nodes", name], 0, {})) };
  const dir = folder();
  await saveImage(dir, image);
  expect((await contents(dir)).image).toEqual(image);
  const files = readdirSync(dir).filter((name) => /^nodes-[a-z0-9_-]{1,60}\.arrow$/.test(name));
  expect(files).toHaveLength(names.length);
  expect(files.some((name) => name.startsWith("nodes-cafe-"))).toBe(true);
});

test("a packed value comes back as it was, from bytes at any alignment, and packs to the same bytes again", () => {
  const arrays = fc
    .constantFrom(...NUMBERS, [Uint8Array, fc.nat(255)])
    .chain(([type, item]) => fc.array(item, { maxLength: 5 }).map((values) => view(type, values)));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(arrays, text, fc.double(), fc.constantFrom(null, true, -0, Number.NaN, "\ud800")),
      fc.array(tie("value"), { maxLength: 4 }),
      fc.array(fc.tuple(text, tie("value")), { maxLength: 4 }).map(Object.fromEntries),
    ),
  }));
  fc.assert(
    fc.property(value, fc.nat(8), (given, shift) => {
      const bytes = Buffer.concat([Buffer.alloc(shift), ...pack(given)]).subarray(shift);
      expect(unpack(bytes)).toEqual(given);
      expect(Buffer.concat(pack(unpack(pack(given))))).toEqual(bytes);
    }),
    { numRuns: 300 },
  );
});
