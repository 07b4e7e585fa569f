import type { HopgraphError } from "@hopgraph/gsl";

/** Limits how many calls run at once. The others wait with no time-out, since the server is not what delays them. */
export class ConcurrencyLimiter {
  readonly #waiting: { resolve(): void; reject(error: unknown): void }[] = [];
  #first = 0;

  constructor(private free: number) {}

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve, reject) => this.#waiting.push({ resolve, reject }));
    try {
      return await work();
    } catch (error) {
      // Fails the waiting calls now, or each would time out in turn.
      if ((error as HopgraphError)?.code === "STORE_UNREACHABLE")
        for (const { reject } of this.#waiting.splice(this.#first)) reject(error);
      throw error;
    } finally {
      if (this.#first < this.#waiting.length) this.#waiting[this.#first++].resolve();
      else {
        this.free++;
        this.#first = this.#waiting.length = 0;
      }
    }
  }
}
