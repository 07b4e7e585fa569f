import { setTimeout } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { Rng } from "@hopgraph/engine/internal";

export interface Latency {
  readonly median: number;
  readonly p99: number;
  readonly worst: number;
  /** From the call to its result, without the wait for the thread. */
  readonly "p99 of the call": number;
}

/** Sleeps for each gap in turn, more finely than a timer can, and sends the moment at which it woke. */
const CLOCK = `
  const { parentPort, workerData: gaps } = require("node:worker_threads");
  const bell = new Int32Array(new SharedArrayBuffer(4));
  for (const gap of gaps) {
    Atomics.wait(bell, 0, 0, gap);
    parentPort.postMessage(Number(process.hrtime.bigint()) / 1e6);
  }`;

/**
 * Requests arrive at random, `perSecond` on average, from another thread and whether or not this one is free. Each is
 * timed from when it was sent, so whatever holds this thread up counts against it.
 */
export async function latency(request: () => Promise<void>, perSecond: number, seconds: number): Promise<Latency> {
  const rng = new Rng(1);
  const gaps = new Float64Array(perSecond * seconds).map(() => (-1000 / perSecond) * Math.log(1 - rng.fraction()));
  const [times, calls] = [new Float64Array(gaps.length), new Float64Array(gaps.length)];
  const clock = new Worker(CLOCK, { eval: true, workerData: gaps, execArgv: [] });
  await new Promise<void>((resolve, reject) => {
    let done = 0;
    clock.on("error", reject).on("message", (sent: number) => {
      const called = performance.now();
      request().then(() => {
        calls[done] = performance.now() - called;
        times[done++] = Number(process.hrtime.bigint()) / 1e6 - sent;
        if (done === times.length) resolve();
      }, reject);
    });
  });
  const at = (all: Float64Array, share: number): number =>
    Number(all.sort()[Math.ceil(share * all.length) - 1].toFixed(2));
  return { median: at(times, 0.5), p99: at(times, 0.99), worst: at(times, 1), "p99 of the call": at(calls, 0.99) };
}

/** Runs `step` so many times a second while `measure` runs. */
export async function during<T>(
  measure: () => Promise<T>,
  step: () => Promise<unknown>,
  perSecond: number,
): Promise<T> {
  let isOver = false;
  const background = (async (): Promise<void> => {
    for (let due = performance.now(); !isOver; due += 1000 / perSecond) {
      await setTimeout(Math.max(0, due - performance.now()));
      await step();
    }
  })();
  try {
    return await measure();
  } finally {
    isOver = true;
    await background;
  }
}
