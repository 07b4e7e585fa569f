/** Byte ranges of UTF-8 text. */
export interface CellSpans {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** If present, the ranges are in this and not in `bytes`. Only a field that `takesFloats` is given such cells. */
  readonly floats?: Float32Array;
  /** If present, the value of each cell, and the ranges are empty. Only a field that `takesIntegers` is given such cells. */
  readonly integers?: BigInt64Array;
}

export function sliceSpans({ bytes, starts, ends }: CellSpans, from: number, to?: number): CellSpans {
  return { bytes, starts: starts.subarray(from, to), ends: ends.subarray(from, to) };
}
