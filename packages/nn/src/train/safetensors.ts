// The safetensors format, for 32-bit floats: the length of a JSON header in eight bytes, the header, then the data.

export interface StoredTensor {
  readonly shape: readonly number[];
  readonly values: Float32Array;
}

interface Entry {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly data_offsets: readonly [number, number];
}

export function encodeTensors(tensors: ReadonlyMap<string, StoredTensor>): Buffer {
  let end = 0;
  const entries = [...tensors].map(([name, { shape, values }]): [string, Entry] => {
    end += values.byteLength;
    return [name, { dtype: "F32", shape, data_offsets: [end - values.byteLength, end] }];
  });
  const json = Buffer.from(JSON.stringify(Object.fromEntries(entries)));
  const header = Buffer.alloc(8 + Math.ceil(json.length / 8) * 8, " ");
  header.writeBigUInt64LE(BigInt(header.length - 8));
  json.copy(header, 8);
  const data = [...tensors.values()].map(
    ({ values }) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  );
  return Buffer.concat([header, ...data]);
}

export function decodeTensors(file: Buffer): Map<string, StoredTensor> {
  const start = 8 + Number(file.readBigUInt64LE());
  const { __metadata__: _, ...entries }: Record<string, Entry> = JSON.parse(file.toString("utf8", 8, start));
  return new Map(
    Object.entries(entries).map(
      ([
        name,
        {
          dtype,
          shape,
          data_offsets: [from, to],
        },
      ]) => {
        const bytes = file.subarray(start + from, start + to);
        if (dtype !== "F32" || bytes.length !== shape.reduce((product, size) => product * size, 4)) {
          throw new Error(`the tensor "${name}" is cut short, or is not F32`);
        }
        return [name, { shape, values: new Float32Array(new Uint8Array(bytes).buffer) }];
      },
    ),
  );
}
