import { MASKED } from "../../columns/column.ts";

export const arrayText = (values: Int32Array | Float64Array | readonly number[]): string => `{${values.join(",")}}`;

const COMMA = 44;
const CLOSE = 125;
const ZERO = 48;
const NINE = 57;

/** The text of an array of integers that are not negative. A null is MASKED. */
export function intsOf(text: string | null): Int32Array {
  if (!text || text === "{}") return new Int32Array();
  const values = new Int32Array(text.length >> 1);
  let count = 0;
  for (let i = 1, value = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === COMMA || code === CLOSE) {
      values[count++] = value;
      value = 0;
    } else value = code > NINE ? MASKED : value * 10 + code - ZERO;
  }
  return values.subarray(0, count);
}
