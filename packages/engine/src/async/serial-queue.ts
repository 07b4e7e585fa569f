import { ignore } from "./ignore.ts";

/** Returns a function that runs asynchronous tasks one at a time, in order. */
export function serialQueue(): <T>(work: () => Promise<T>) => Promise<T> {
  let tail: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = tail.then(work);
    tail = result.then(ignore, ignore);
    return result;
  };
}
