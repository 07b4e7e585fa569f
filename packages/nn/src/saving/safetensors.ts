import { createHash } from "node:crypto";
import { open } from "node:fs/promises";
import type { StateDict, StoredTensor } from "../state.ts";

// The safetensors format: the length of a JSON header in eight bytes, the header, then the arrays end to end.

interface SafetensorsEntry {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly data_offsets: readonly [number, number];
}

export const ARRAY_TYPES = { F64: Float64Array, F32: Float32Array, I32: Int32Array, U8: Uint8Array };
type SafetensorsDtype = keyof typeof ARRAY_TYPES;
const DTYPES = Object.keys(ARRAY_TYPES) as SafetensorsDtype[];

export const dtypeOf = (values: StoredTensor["values"]): SafetensorsDtype =>
  DTYPES.find((dtype) => values instanceof ARRAY_TYPES[dtype]) as SafetensorsDtype;

function halfToFloat(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const special = fraction === 0 ? Number.POSITIVE_INFINITY : Number.NaN;
  const size = exponent === 31 ? special : exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -size : size;
}

/** Each type that is read: its bytes, and its values in an array that we compute with. */
const READERS: Record<string, readonly [number, (buffer: ArrayBuffer) => StoredTensor["values"]]> = {
  F64: [8, (buffer) => new Float64Array(buffer)],
  F32: [4, (buffer) => new Float32Array(buffer)],
  I32: [4, (buffer) => new Int32Array(buffer)],
  U8: [1, (buffer) => new Uint8Array(buffer)],
  I64: [8, (buffer) => Float64Array.from(new BigInt64Array(buffer), Number)],
  F16: [2, (buffer) => Float32Array.from(new Uint16Array(buffer), halfToFloat)],
  BF16: [2, (buffer) => new Float32Array(Uint32Array.from(new Uint16Array(buffer), (bits) => bits << 16).buffer)],
};

/** A view, a read or a hash takes 2 GiB at most, and a table may be larger. */
function* pieces(buffer: ArrayBufferLike, start: number, length: number): Generator<Uint8Array> {
  for (let at = 0; at < length; at += 2 ** 28) yield new Uint8Array(buffer, start + at, Math.min(2 ** 28, length - at));
}

/** Writes and syncs a file, and returns its SHA-256. */
export async function writeTensors(path: string, state: StateDict, metadata?: Record<string, string>): Promise<string> {
  // Widest first, so that every array is aligned for readers that map the file.
  const tensors = [...state].sort(([, a], [, b]) => b.values.BYTES_PER_ELEMENT - a.values.BYTES_PER_ELEMENT);
  let end = 0;
  const entries = tensors.map(([name, { shape, values }]): [string, SafetensorsEntry] => {
    end += values.byteLength;
    return [name, { dtype: dtypeOf(values), shape, data_offsets: [end - values.byteLength, end] }];
  });
  const json = Buffer.from(JSON.stringify({ __metadata__: metadata, ...Object.fromEntries(entries) }));
  const header = Buffer.alloc(8 + Math.ceil(json.length / 8) * 8, " ");
  header.writeBigUInt64LE(BigInt(header.length - 8));
  json.copy(header, 8);

  const hash = createHash("sha256");
  await using file = await open(path, "w");
  for (const { buffer, byteOffset, byteLength } of [header, ...tensors.map(([, { values }]) => values)]) {
    for (const piece of pieces(buffer, byteOffset, byteLength)) {
      hash.update(piece);
      await file.writeFile(piece);
    }
  }
  await file.sync();
  return hash.digest("hex");
}

export async function readTensors(path: string): Promise<{ state: StateDict; sha256: string; metadata?: unknown }> {
  await using file = await open(path);
  const hash = createHash("sha256");
  let left = (await file.stat()).size;
  async function next(length: number): Promise<ArrayBuffer> {
    if (!(length <= left)) throw new Error("it is cut short, or is not a safetensors file");
    left -= length;
    const buffer = new ArrayBuffer(length);
    for (const piece of pieces(buffer, 0, length)) {
      for (let at = 0; at < piece.length; ) {
        const { bytesRead } = await file.read(piece, at, piece.length - at);
        if (bytesRead === 0) throw new Error("it is cut short");
        at += bytesRead;
      }
      hash.update(piece);
    }
    return buffer;
  }

  const header = await next(Number(new DataView(await next(8)).getBigUint64(0, true)));
  const { __metadata__: metadata, ...entries }: Record<string, SafetensorsEntry> = JSON.parse(
    Buffer.from(header).toString(),
  );
  const inOrder = Object.entries(entries).sort(
    ([, { data_offsets: a }], [, { data_offsets: b }]) => a[0] - b[0] || a[1] - b[1],
  );
  const state = new Map<string, StoredTensor>();
  let end = 0;
  for (const [name, { dtype, shape, data_offsets: bounds }] of inOrder) {
    if (!Object.hasOwn(READERS, dtype)) throw new Error(`the tensor "${name}" is ${dtype}, which cannot be read`);
    const [width, convert] = READERS[dtype];
    const length = shape.reduce((product, size) => product * size, width);
    if (bounds[0] !== end || bounds[1] !== end + length) throw new Error(`the tensor "${name}" does not fit its shape`);
    end += length;
    state.set(name, { shape, values: convert(await next(length)) });
  }
  if (left > 0) throw new Error("it goes on after its last tensor");
  return { state, sha256: hash.digest("hex"), metadata };
}
