/** An array of a `StateDict`, with its shape. */
export interface StoredTensor {
  readonly shape: readonly number[];
  readonly values: Float32Array | Float64Array | Int32Array | Uint8Array;
}

/** Arrays by dotted name. */
export type StateDict = ReadonlyMap<string, StoredTensor>;

export function withPrefix(prefix: string, state: StateDict): [string, StoredTensor][] {
  return [...state].map(([name, tensor]) => [prefix + name, tensor]);
}

export function underPrefix(prefix: string, state: StateDict): StateDict {
  return new Map(
    [...state].flatMap(([name, tensor]) => (name.startsWith(prefix) ? [[name.slice(prefix.length), tensor]] : [])),
  );
}
