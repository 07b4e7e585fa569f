import { bytesOf, paddingAfter } from "./bytes.ts";
import { NUMBER_TYPES, type NumericArray, type NumericArrayType } from "./column.ts";

// A packed value is the length of a JSON text, that text, and the bytes of its typed arrays, each padded to 8 bytes.
// The text is `[value, placeholders]`. What JSON cannot hold is null in `value`, and a placeholder gives the path to it,
// so no user's key or string can be mistaken for a marker.

type NumericTypeName = keyof typeof NUMBER_TYPES;
type JsonPath = (string | number)[];
type JsonPlaceholder =
  [path: JsonPath, type: NumericTypeName, length: number] | [path: JsonPath, type: "number", text: string];

function typeName(array: ArrayBufferView): NumericTypeName {
  const name = (Object.keys(NUMBER_TYPES) as NumericTypeName[]).find((key) => array instanceof NUMBER_TYPES[key]);
  if (!name) throw new TypeError(`A ${array.constructor.name} cannot be packed.`);
  return name;
}

/**
 * JSON with typed arrays in it, as bytes. Equal values whose keys are in the same order give equal bytes. The pieces
 * share the arrays' memory.
 */
export function pack(value: unknown): Uint8Array[] {
  const placeholders: JsonPlaceholder[] = [];
  const arrays: Uint8Array[] = [];
  const path: JsonPath = [];

  function member(key: string | number, item: unknown): unknown {
    path.push(key);
    const result = toJson(item);
    path.pop();
    return result;
  }

  function toJson(item: unknown): unknown {
    if (typeof item === "number" && (!Number.isFinite(item) || Object.is(item, -0))) {
      placeholders.push([[...path], "number", item === 0 ? "-0" : String(item)]);
      return null;
    }
    if (typeof item !== "object" || item === null) return item;
    if (ArrayBuffer.isView(item)) {
      const array = item as NumericArray;
      placeholders.push([[...path], typeName(array), array.length]);
      arrays.push(bytesOf(array), paddingAfter(array.byteLength));
      return null;
    }
    if (Array.isArray(item)) return item.map((each, index) => member(index, each));
    return Object.fromEntries(Object.entries(item).map(([key, each]) => [key, member(key, each)]));
  }

  const text = Buffer.from(JSON.stringify([toJson(value), placeholders]));
  const pieces = [bytesOf(Int32Array.of(text.length)), text, paddingAfter(4 + text.length), ...arrays];
  return pieces.filter((piece) => piece.length > 0);
}

/** The value that was packed, from the pieces or from their bytes joined. Its arrays may be views of those bytes. */
export function unpack(packed: Uint8Array | readonly Uint8Array[]): unknown {
  const joined = packed instanceof Uint8Array ? packed : Buffer.concat(packed);
  const { buffer, byteOffset } = joined.byteOffset % 8 === 0 ? joined : new Uint8Array(joined);
  const [textLength] = new Int32Array(buffer, byteOffset, 1);
  const root = JSON.parse(Buffer.from(buffer, byteOffset + 4, textLength).toString()) as [unknown, JsonPlaceholder[]];
  let end = byteOffset + 4 + textLength;

  function nextArray(type: NumericArrayType<NumericArray>, length: number): NumericArray {
    const array = new type(buffer, Math.ceil(end / 8) * 8, length);
    end = array.byteOffset + array.byteLength;
    return array;
  }

  for (const [path, type, detail] of root[1]) {
    type JsonContainer = Record<string | number, unknown>;
    let holder = root as unknown as JsonContainer;
    let key: string | number = 0;
    for (const next of path) {
      holder = holder[key] as JsonContainer;
      key = next;
    }
    // JSON.parse has made this an own property, so even "__proto__" is set like any other.
    holder[key] = type === "number" ? Number(detail) : nextArray(NUMBER_TYPES[type], detail);
  }
  return root[0];
}
