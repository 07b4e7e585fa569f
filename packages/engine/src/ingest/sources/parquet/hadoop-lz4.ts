import { type FileHandle, open } from "node:fs/promises";
import { readRange } from "../file-range.ts";
import { damagedLz4, decodeLz4Block, MAX_LZ4_RATIO } from "../lz4/block.ts";
import { FILE, PARQUET_MAGIC, type ParquetFooter } from "./footer.ts";
import { encodeThrift, ThriftReader, type ThriftStruct } from "./thrift.ts";

// Spark and Hive write the codec LZ4, and DuckDB reads only its successor, LZ4_RAW. So it is given a decompressed copy.

const CODECS = { none: 0, lz4: 5 };
const ROW_GROUP = { columns: 1, offset: 5, compressedSize: 6 };
const COLUMN_CHUNK = { metadata: 3, pageIndexes: [4, 5, 6, 7] };
const COLUMN = { codec: 4, compressedSize: 7, dataOffset: 9, dictionaryOffset: 11, indexes: [10, 14, 15] };
const PAGE = { type: 1, size: 2, compressedSize: 3, checksum: 4, version2: 8 };
const PAGE_VERSION_2 = { definitionBytes: 5, repetitionBytes: 6, isCompressed: 7 };
const DICTIONARY_PAGE = 2;

const codecOf = (chunk: ThriftStruct): number | undefined =>
  chunk.get<ThriftStruct>(COLUMN_CHUNK.metadata)?.get(COLUMN.codec);

export const usesHadoopLz4 = ({ struct }: ParquetFooter): boolean =>
  struct
    .structs(FILE.rowGroups)
    .some((group) => group.structs(ROW_GROUP.columns).some((chunk) => codecOf(chunk) === CODECS.lz4));

/** Hadoop's framing: the length of some content, then the blocks that hold it, each after its own length. */
function decodeHadoopFrames(bytes: Buffer, out: Uint8Array): number {
  let end = 0;
  for (let at = 0; at < bytes.length; ) {
    const frameEnd = end + bytes.readUInt32BE(at);
    for (at += 4; end < frameEnd; ) {
      const blockEnd = at + 4 + bytes.readUInt32BE(at);
      if (blockEnd > bytes.length) throw damagedLz4("a block is cut short");
      end = decodeLz4Block(bytes.subarray(at + 4, blockEnd), out.subarray(0, frameEnd), end);
      at = blockEnd;
    }
  }
  return end;
}

/** Under the same codec, fastparquet and old versions of Arrow write one bare block. */
function decodeValues(bytes: Buffer, size: number): Uint8Array {
  if (size < 0 || size > MAX_LZ4_RATIO * bytes.length) throw damagedLz4("a page has an impossible size");
  const out = new Uint8Array(size);
  let end: number;
  try {
    end = decodeHadoopFrames(bytes, out);
  } catch {
    end = decodeLz4Block(bytes, out, 0);
  }
  if (end !== size) throw damagedLz4(`a page holds ${end} bytes, and declares ${size}`);
  return out;
}

/** A page with its header. In version 2, the levels come before the values and are never compressed. */
function decompressPage(header: ThriftStruct, body: Buffer): Buffer {
  const version2 = header.get<ThriftStruct>(PAGE.version2);
  if (version2?.get<boolean>(PAGE_VERSION_2.isCompressed) === false) return Buffer.concat([encodeThrift(header), body]);
  const levels = version2
    ? version2.required(PAGE_VERSION_2.definitionBytes) + version2.required(PAGE_VERSION_2.repetitionBytes)
    : 0;
  const size = header.required(PAGE.size);
  const values = decodeValues(body.subarray(levels), size - levels);
  header.replace(PAGE.compressedSize, size);
  header.fields.delete(PAGE.checksum);
  return Buffer.concat([encodeThrift(header), body.subarray(0, levels), values]);
}

/** Appends a column chunk to `copy`, which has `start` bytes, and points its metadata there. Returns the new length. */
async function copyChunk(chunk: ThriftStruct, source: FileHandle, copy: FileHandle, start: number): Promise<number> {
  const column = chunk.required<ThriftStruct>(COLUMN_CHUNK.metadata);
  const dataOffset = column.required(COLUMN.dataOffset);
  // Some writers give an offset of 0 for pages that a chunk lacks.
  const from = Math.min(column.get(COLUMN.dictionaryOffset) || dataOffset, dataOffset || Number.POSITIVE_INFINITY);
  const bytes = await readRange(source, from, column.required(COLUMN.compressedSize));
  const isLz4 = codecOf(chunk) === CODECS.lz4;
  column.replace(COLUMN.dataOffset, start);
  let end = start;
  let hasDictionary = false;
  for (const reader = new ThriftReader(bytes); reader.position < bytes.length; ) {
    const header = reader.readStruct();
    const body = reader.take(header.required(PAGE.compressedSize));
    const page = isLz4 ? decompressPage(header, body) : Buffer.concat([encodeThrift(header), body]);
    await copy.appendFile(page);
    end += page.length;
    if (header.get(PAGE.type) !== DICTIONARY_PAGE || column.get(COLUMN.dictionaryOffset) !== from) continue;
    hasDictionary = true;
    column.replace(COLUMN.dataOffset, end);
  }
  if (hasDictionary) column.replace(COLUMN.dictionaryOffset, start);
  else column.fields.delete(COLUMN.dictionaryOffset);
  if (isLz4) column.replace(COLUMN.codec, CODECS.none);
  column.replace(COLUMN.compressedSize, end - start);
  for (const id of COLUMN.indexes) column.fields.delete(id);
  for (const id of COLUMN_CHUNK.pageIndexes) chunk.fields.delete(id);
  return end;
}

/** Copies a file with its LZ4 pages decompressed. `footer` is changed to that of the copy. */
export async function copyWithoutLz4(path: string, { struct }: ParquetFooter, target: string): Promise<void> {
  await using source = await open(path);
  await using copy = await open(target, "wx");
  await copy.appendFile(PARQUET_MAGIC);
  let length = PARQUET_MAGIC.length;
  for (const group of struct.structs(FILE.rowGroups)) {
    const start = length;
    for (const chunk of group.structs(ROW_GROUP.columns)) length = await copyChunk(chunk, source, copy, length);
    group.replace(ROW_GROUP.offset, start);
    group.replace(ROW_GROUP.compressedSize, length - start);
  }
  const footer = encodeThrift(struct);
  const footerLength = Buffer.alloc(4);
  footerLength.writeUInt32LE(footer.length);
  await copy.appendFile(Buffer.concat([footer, footerLength, PARQUET_MAGIC]));
}
