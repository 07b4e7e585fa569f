import { setImmediate } from "node:timers/promises";

/** Long-running work, as a generator that yields wherever it may be paused. */
export type PausableWork<T> = Generator<void, T, void>;

/** How long background work holds the thread, and so the most that it adds to a request. */
const SLICE_MS = 0.2;

/** Runs work in time slices, and yields to the event loop between them. */
export class TimeSlicer {
  #since = performance.now();

  constructor(private readonly signal?: AbortSignal) {}

  get shouldYield(): boolean {
    return performance.now() - this.#since >= SLICE_MS;
  }

  async yieldNow(): Promise<void> {
    await setImmediate();
    this.signal?.throwIfAborted();
    this.#since = performance.now();
  }

  async run<T>(work: PausableWork<T>): Promise<T> {
    for (;;) {
      const step = work.next();
      if (step.done) return step.value;
      if (this.shouldYield) await this.yieldNow();
    }
  }
}

/** Runs the work to its end without pausing. */
export function runToEnd<T>(work: PausableWork<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Calls `each` on consecutive ranges of `0 … count`, so that the hot loop is a plain function. */
export function* inRanges(count: number, size: number, each: (from: number, to: number) => void): PausableWork<void> {
  for (let from = 0; from < count; from += size) {
    each(from, Math.min(from + size, count));
    yield;
  }
}

/** Wraps a computation that cannot be paused. */
export function* asPausable<T>(compute: () => T): PausableWork<T> {
  yield;
  return compute();
}
