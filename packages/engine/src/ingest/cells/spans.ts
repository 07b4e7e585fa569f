/** Byte ranges of UTF-8 text. */
export interface CellSpans {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** If present, the ranges index this and not `bytes`. Only a parser that `takesFloats` is given such cells. */
  readonly floats?: Float32Array;
  /** If present, the value of each cell, and the ranges are empty. Only for a parser that `takesIntegers`. */
  readonly integers?: BigInt64Array;
}

export function sliceSpans({ bytes, starts, ends }: CellSpans, from: number, to?: number): CellSpans {
  return { bytes, starts: starts.subarray(from, to), ends: ends.subarray(from, to) };
}
