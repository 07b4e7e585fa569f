// Thrift's compact protocol, in which Parquet writes its footer and page headers. No schema is needed: a struct is
// read into its numbered fields, and written back with whichever of them were not changed.

const TRUE = 1;
const FALSE = 2;
const BYTE = 3;
const I16 = 4;
const I32 = 5;
const I64 = 6;
const DOUBLE = 7;
const BINARY = 8;
const LIST = 9;
const STRUCT = 12;

/** Parquet's structs nest far less deeply. */
const MAX_DEPTH = 32;

type ThriftList = { readonly type: number; readonly items: readonly ThriftValue[] };
type ThriftValue = number | boolean | Buffer | ThriftList | ThriftStruct;

/** The fields of a struct, by number. */
export class ThriftStruct {
  readonly fields = new Map<number, { readonly type: number; value: ThriftValue }>();

  get<T extends ThriftValue = number>(id: number): T | undefined {
    return this.fields.get(id)?.value as T | undefined;
  }

  required<T extends ThriftValue = number>(id: number): T {
    const value = this.get<T>(id);
    if (value === undefined) throw new Error("its metadata lacks a required field");
    return value;
  }

  text(id: number): string | undefined {
    return this.get<Buffer>(id)?.toString();
  }

  structs(id: number): readonly ThriftStruct[] {
    return (this.get<ThriftList>(id)?.items ?? []) as ThriftStruct[];
  }

  /** Changes a field, if the struct has it. */
  replace(id: number, value: number): void {
    const field = this.fields.get(id);
    if (field) field.value = value;
  }
}

export class ThriftReader {
  #at = 0;

  constructor(private readonly bytes: Buffer) {}

  get position(): number {
    return this.#at;
  }

  take(length: number): Buffer {
    if (length < 0 || this.#at + length > this.bytes.length) throw new Error("its metadata is cut short");
    this.#at += length;
    return this.bytes.subarray(this.#at - length, this.#at);
  }

  readStruct(depth = 0): ThriftStruct {
    const struct = new ThriftStruct();
    for (let id = 0, head = this.#byte(); head !== 0; head = this.#byte()) {
      const type = head & 15;
      id = head >> 4 === 0 ? this.#integer() : id + (head >> 4);
      struct.fields.set(id, {
        type,
        value: type === TRUE || type === FALSE ? type === TRUE : this.#value(type, depth),
      });
    }
    return struct;
  }

  #value(type: number, depth: number): ThriftValue {
    if (depth > MAX_DEPTH) throw new Error("its metadata is nested too deeply");
    if (type === I16 || type === I32 || type === I64) return this.#integer();
    if (type === STRUCT) return this.readStruct(depth + 1);
    if (type === BINARY) return this.take(this.#varint());
    if (type === DOUBLE) return this.take(8);
    // In a list, a boolean takes a byte.
    if (type === TRUE || type === FALSE || type === BYTE) return this.#byte();
    if (type !== LIST) throw new Error("its metadata is damaged");
    const head = this.#byte();
    const items: ThriftValue[] = [];
    for (let left = head >> 4 === 15 ? this.#varint() : head >> 4; left > 0; left--)
      items.push(this.#value(head & 15, depth + 1));
    return { type: head & 15, items };
  }

  #integer(): number {
    const zigzag = this.#varint();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  #varint(): number {
    for (let value = 0, scale = 1; scale < 2 ** 64; scale *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Error("its metadata is damaged");
  }

  #byte(): number {
    if (this.#at >= this.bytes.length) throw new Error("its metadata is cut short");
    return this.bytes[this.#at++];
  }
}

function writeVarint(value: number, out: number[]): void {
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) out.push(128 + (rest % 128));
  out.push(rest);
}

function writeValue(type: number, value: ThriftValue, out: number[]): void {
  if (typeof value === "boolean") return;
  if (typeof value === "number") {
    if (type <= BYTE) out.push(value);
    else writeVarint(value < 0 ? -2 * value - 1 : 2 * value, out);
  } else if (value instanceof ThriftStruct) {
    for (const [id, field] of value.fields) {
      out.push(field.type);
      writeValue(I16, id, out);
      writeValue(field.type, field.value, out);
    }
    out.push(0);
  } else if (value instanceof Uint8Array) {
    if (type === BINARY) writeVarint(value.length, out);
    for (const byte of value) out.push(byte);
  } else {
    out.push(0xf0 | value.type);
    writeVarint(value.items.length, out);
    for (const item of value.items) writeValue(value.type, item, out);
  }
}

export function encodeThrift(struct: ThriftStruct): Buffer {
  const out: number[] = [];
  writeValue(STRUCT, struct, out);
  return Buffer.from(out);
}
