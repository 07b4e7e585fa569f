import { ignore } from "./ignore.ts";

/** Runs each piece of work after the one before has ended. */
export function queue(): <T>(work: () => Promise<T>) => Promise<T> {
  let tail: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = tail.then(work);
    tail = result.then(ignore, ignore);
    return result;
  };
}
