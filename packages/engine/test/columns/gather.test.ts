import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { BytesDictionary } from "../../src/columns/dictionary.ts";
import { gather } from "../../src/columns/gather.ts";
import { segmentReduce } from "../../src/columns/reduce.ts";

/** Recycled memory holds anything. */
const dirty = { make: (type, length) => new type(new Uint8Array(length * type.BYTES_PER_ELEMENT).fill(0xab).buffer) };
const indices = fc.array(fc.oneof({ weight: 9, arbitrary: fc.nat(19) }, { weight: 1, arbitrary: fc.constant(-1) }), {
  maxLength: 200,
  size: "max",
});

test.each([1, 2, 3, 8, 10, 37])("gathering rows of %i floats equals slicing them", (size) => {
  const values = Float32Array.from(range(20 * size), (i) => (i - 7.25) * 1e30 ** ((i % 3) - 1));
  fc.assert(
    fc.property(indices, (index) => {
      const plain = index.flatMap((row) =>
        row < 0 ? Array(size).fill(0) : [...values.slice(row * size, (row + 1) * size)],
      );
      expect([...gather({ layout: "dense", values, size, blank: 0 }, Int32Array.from(index), dirty).values]).toEqual(
        plain,
      );
    }),
  );
});

test("64-bit ids keep every bit", () => {
  const values = BigInt64Array.from(range(20), (i) => BigInt.asIntN(64, 0x7ff0000000000001n * BigInt(i + 1)));
  fc.assert(
    fc.property(indices, (index) => {
      const got = gather({ layout: "dense", values, size: 1, blank: -1 }, Int32Array.from(index), dirty).values;
      expect([...got]).toEqual(index.map((row) => values[row] ?? -1n));
    }),
  );
});

test.each([
  ["sum", (xs) => xs.reduce((a, b) => a + b)],
  ["mean", (xs) => xs.reduce((a, b) => a + b) / xs.length],
  ["min", (xs) => Math.min(...xs)],
  ["max", (xs) => Math.max(...xs)],
])("%s leaves out masked slots and missing values", (op, plain) => {
  const size = 19;
  const values = Float32Array.from(range(20 * size), (i) => -1 - ((i * 7) % 11));
  const valid = Uint8Array.from(range(20), (row) => Number(row % 5 > 0));
  fc.assert(
    fc.property(indices, fc.constantFrom(3, 11, 150), (index, run) => {
      const offsets = [...range(Math.ceil(index.length / run)).map((group) => run * group), index.length];
      const column = { layout: "dense", values, size, blank: 0, valid };
      const got = segmentReduce(column, Int32Array.from(index), Int32Array.from(offsets), op, dirty).values;
      for (const [group, end] of offsets.slice(1).entries()) {
        const rows = index.slice(offsets[group], end).filter((row) => valid[row]);
        for (const j of range(size))
          expect(got[size * group + j]).toBeCloseTo(
            rows.length ? plain(rows.map((row) => values[size * row + j])) : 0,
            5,
          );
      }
    }),
  );
});

test("a dictionary numbers texts as a Map does", () => {
  const [dictionary, map] = [new BytesDictionary(), new Map()];
  for (const text of fc.sample(fc.string({ unit: "grapheme", maxLength: 2 }), 5000)) {
    if (!map.has(text)) map.set(text, map.size);
    const bytes = Buffer.from(text);
    expect(dictionary.intern(bytes, 0, bytes.length)).toBe(map.get(text));
  }
  expect(dictionary.texts()).toEqual([...map.keys()]);
});
