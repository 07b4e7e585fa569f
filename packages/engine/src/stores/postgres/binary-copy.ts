import { pipeline } from "node:stream/promises";
import type pg from "pg";
import copyStreams from "pg-copy-streams";
import { withCapacity } from "../../columns/array-ops.ts";

const SIGNATURE = Buffer.from("PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", "latin1");
const CHUNK = 1 << 20;

/** The types of an array's elements, as the server numbers them. */
const ELEMENTS = {
  integer: { oid: 23, bytes: 4, write: "setInt32" },
  real: { oid: 700, bytes: 4, write: "setFloat32" },
  "double precision": { oid: 701, bytes: 8, write: "setFloat64" },
} as const;

/** Rows in the binary format of COPY, which is big-endian. */
class BinaryCopyBuffer {
  #bytes = new Uint8Array(2 * CHUNK);
  #view = new DataView(this.#bytes.buffer);
  length = 0;

  begin(fields: number): void {
    const at = this.#reserve(2);
    this.#view.setInt16(at, fields);
  }

  null(): void {
    this.#int32(-1);
  }

  integer(value: number): void {
    this.#int32(4);
    this.#int32(value);
  }

  bytes(value: Uint8Array, isNumber = false): void {
    this.#int32(value.length);
    const at = this.#reserve(value.length);
    if (isNumber) for (let i = 0; i < value.length; i++) this.#bytes[at + i] = value[value.length - 1 - i];
    else this.#bytes.set(value, at);
  }

  array(type: keyof typeof ELEMENTS, from: number, to: number, valueAt: (position: number) => number): void {
    const { oid, bytes, write } = ELEMENTS[type];
    for (const word of [20 + (4 + bytes) * (to - from), 1, 0, oid, to - from, 1]) this.#int32(word);
    for (let i = from, at = this.#reserve((4 + bytes) * (to - from)); i < to; i++, at += 4 + bytes) {
      this.#view.setInt32(at, bytes);
      this.#view[write](at + 4, valueAt(i));
    }
  }

  take(): Buffer {
    const taken = Buffer.from(this.#bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  #int32(value: number): void {
    const at = this.#reserve(4);
    this.#view.setInt32(at, value);
  }

  #reserve(bytes: number): number {
    this.#bytes = withCapacity(this.#bytes, this.length + bytes);
    if (this.#view.byteLength < this.length + bytes) this.#view = new DataView(this.#bytes.buffer);
    this.length += bytes;
    return this.length - bytes;
  }
}

/** Fills a table that this transaction has made. Frozen rows need no vacuum, and lie in the order written. */
export function copyInto(
  { client, signal }: { readonly client: pg.Client; readonly signal?: AbortSignal },
  table: string,
  count: number,
  write: (out: BinaryCopyBuffer, row: number) => void,
): Promise<void> {
  function* chunks(): Generator<Buffer> {
    const out = new BinaryCopyBuffer();
    yield SIGNATURE;
    for (let row = 0; row < count; row++) {
      write(out, row);
      if (out.length >= CHUNK) yield out.take();
    }
    out.begin(-1);
    yield out.take();
  }
  const copy = client.query(copyStreams.from(`copy ${table} from stdin (format binary, freeze)`));
  return pipeline(chunks(), copy, { signal });
}
