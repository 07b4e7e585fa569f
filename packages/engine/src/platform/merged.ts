/**
 * `{ ...base, ...more }`, for code that runs for every request. On Node 20, a literal that starts with a spread and then adds
 * a key makes a new hidden class each time. Those outlive young collections, and make their pauses several times as long.
 */
export const merged = <T extends object, More extends object>(base: T, more: More): MergedObject<T, More> =>
  Object.assign({}, base, more) as never;

type MergedObject<T, More> = T extends unknown ? Omit<T, keyof More> & More : never;
