import { readdirSync, readFileSync } from "node:fs";
import { MessageHeader, tableFromArrays, tableToIPC } from "apache-arrow";
import { describe, expect, test } from "vitest";
import { file } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { decodeLz4Block } from "../../src/ingest/sources/lz4/block.ts";
import { decodeLz4Frames } from "../../src/ingest/sources/lz4/frame.ts";
import { fixture, read } from "./written.ts";

const OPTIONS = { id: "id", time: "at", attrs: { x: "float", city: "string" } };
const TABLE = {
  ids: range(200).map((i) => 3 * i),
  time: range(200).map((i) => (i - 100) * 86_400_001),
  attrs: {
    x: range(200).map((i) => (i % 7 === 0 ? null : i / 4)),
    city: range(200).map((i) => `city é ${i % 5}`),
  },
};

test.each(readdirSync(fixture("codecs")))("%s gives the table that was written", async (name) => {
  expect(await read(fixture("codecs", name), OPTIONS)).toMatchObject(TABLE);
});

test.each(["hadoop-lz4.parquet", "polars-lz4.arrows", "pyarrow-zstd.feather"])(
  "%s, cut short, is refused",
  async (name) => {
    const bytes = readFileSync(fixture("codecs", name));
    for (const lost of [1, 5, 9, 1000, bytes.length - 12])
      await expect(read(file(bytes.subarray(0, -lost)), OPTIONS)).rejects.toMatchObject({ code: "UNREADABLE_FILE" });
  },
);

test("a damaged page of Hadoop's LZ4 is refused", async () => {
  const bytes = readFileSync(fixture("codecs/hadoop-lz4.parquet"));
  bytes.writeUInt32BE(499, bytes.indexOf(Buffer.of(0, 0, 1, 244)));
  await expect(read(file(bytes), OPTIONS)).rejects.toThrow(/Parquet file cannot be read \(its LZ4 data is damaged/);
});

test("an Arrow buffer of another length than it declares is refused", async () => {
  const bytes = readFileSync(fixture("codecs/polars-lz4.arrows"));
  bytes[bytes.indexOf(Buffer.from("04224d18", "hex")) - 8] += 8;
  await expect(read(file(bytes), OPTIONS)).rejects.toThrow(/holds 1600 bytes, and declares 1608/);
});

test.each(["file", "stream"])("an Arrow %s whose batch is marked as another message is refused", async (kind) => {
  const bytes = Buffer.from(tableToIPC(tableFromArrays({ id: Int32Array.of(1, 2) }), kind));
  // The type is the second field of the FlatBuffers table that follows the batch's marker and length.
  const start =
    bytes.lastIndexOf(Buffer.of(255, 255, 255, 255), bytes.lastIndexOf(Buffer.of(255, 255, 255, 255, 0)) - 1) + 8;
  const table = start + bytes.readInt32LE(start);
  const typeAt = table + bytes.readUInt16LE(table - bytes.readInt32LE(table) + 6);
  expect(bytes[typeAt]).toBe(MessageHeader.RecordBatch);
  bytes[typeAt] = MessageHeader.Tensor;
  await expect(read(file(bytes))).rejects.toThrow(/Arrow file cannot be read/);
});

test("Arrow streams joined end to end are refused, and one without its end marker is read", async () => {
  const stream = tableToIPC(tableFromArrays({ id: Int32Array.of(1, 2) }), "stream");
  expect((await read(file(stream.subarray(0, -8)))).ids).toEqual([1, 2]);
  for (const first of [stream, stream.subarray(0, -8)])
    await expect(read(file(Buffer.concat([first, stream])))).rejects.toThrow(/more follows the end of its stream/);
});

test.each([
  ["FEA1\0\0\0\0", "Feather version 1"],
  ["PARE\x10\0\0\0", "encrypted Parquet"],
  ["ORC\x11\0\0\n", "ORC"],
  ["Obj\x01\x04\x16avro.schema", "Avro"],
])("a file that starts with %j is refused by its format's name", async (start, name) => {
  await expect(read(file(start))).rejects.toThrow(`this is ${name}`);
});

describe("LZ4 frames", () => {
  const frames = JSON.parse(readFileSync(fixture("lz4-frames.json"), "utf8"));
  const frame = (name) => Buffer.from(frames[name], "hex");
  const decode = (bytes) => Buffer.from(decodeLz4Frames(bytes)).toString("latin1");
  const content = range(20_000)
    .map((i) => `${((i % 50) * 7919) % 1000},`)
    .join("");

  test.each(["none", "store_size", "block_checksum", "content_checksum", "block_linked"])("with %s", (name) => {
    expect(decode(frame(name))).toBe(content);
  });

  test("stored blocks, skippable frames and several frames", () => {
    const skippable = Buffer.from("5a2a4d1802000000abcd", "hex");
    const stored = String.fromCharCode(...range(203));
    expect(decode(Buffer.concat([frame("stored"), skippable, frame("none")]))).toBe(stored + content);
  });

  test.each(["block_checksum", "content_checksum", "stored"])("no changed byte alters the content, with %s", (name) => {
    const whole = decode(frame(name));
    for (let at = 0; at < frames[name].length / 2; at++) {
      const damaged = frame(name);
      damaged[at] ^= 1 << (at % 8);
      try {
        // Another offset may find the same bytes.
        expect(decode(damaged) === whole).toBe(true);
      } catch (error) {
        expect(error.message).toMatch(/LZ4 data is damaged/);
      }
    }
  });

  test("a frame that is cut anywhere is refused", () => {
    const bytes = frame("none");
    for (let end = 0; end < bytes.length; end++) expect(() => decode(bytes.subarray(0, end))).toThrow(/cut short/);
  });

  test.each([
    ["a match before the start", "1061020000"],
    ["an offset of 0", "1061000000"],
    ["a match past the end", "1f610100ff0000"],
    ["literals past the block", "506162"],
    ["no final literals", "10610100"],
  ])("a block with %s is refused", (_, hex) => {
    expect(() => decodeLz4Block(Buffer.from(hex, "hex"), new Uint8Array(64), 0)).toThrow(/damaged/);
  });
});
