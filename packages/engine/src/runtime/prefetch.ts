import { ignore } from "../async/ignore.ts";
import { unlessAborted } from "../async/unless-aborted.ts";

/**
 * Yields `make(0)` … `make(count - 1)` in order. While the consumer holds one, the next `window` are under way or
 * waiting, and never more; with a window of 0 each is made when asked for. Those that the consumer never gets are
 * disposed of.
 */
export async function* prefetch<T extends Disposable>(
  count: number,
  window: number,
  make: (position: number) => Promise<T>,
  signal?: AbortSignal,
): AsyncGenerator<T> {
  const pending: Promise<T>[] = [];
  let next = 0;
  const fill = (target: number): void => {
    while (pending.length < target && next < count) {
      const promise = make(next++);
      // A failure is reported when its batch is due, and not at all if the consumer has stopped by then.
      promise.catch(ignore);
      pending.push(promise);
    }
  };
  try {
    for (let position = 0; position < count; position++) {
      signal?.throwIfAborted();
      fill(Math.max(window, 1));
      const value = await unlessAborted(pending[0], signal);
      pending.shift();
      fill(window);
      yield value;
    }
  } finally {
    for (const promise of pending) promise.then((value) => value[Symbol.dispose](), ignore);
  }
}
