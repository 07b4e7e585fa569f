import { setTimeout } from "node:timers/promises";
import { Rng } from "@hopgraph/engine/internal";

export interface Latency {
  readonly median: number;
  readonly p99: number;
  readonly worst: number;
}

/** A timer is too coarse, so the last stretch is polled for, once in each turn of the event loop as a socket would be. */
function until(moment: number): Promise<void> {
  return new Promise((resolve) => {
    const poll = (): void => void (performance.now() < moment ? setImmediate(poll) : resolve());
    const wait = moment - performance.now();
    if (wait > 3) globalThis.setTimeout(poll, wait - 2);
    else setImmediate(poll);
  });
}

/**
 * Requests arrive at random, `perSecond` on average, whether or not the thread is free. Each is timed from its arrival,
 * so whatever holds the thread up counts against it.
 */
export async function latency(request: () => Promise<void>, perSecond: number, seconds: number): Promise<Latency> {
  const rng = new Rng(1);
  const times = new Float64Array(perSecond * seconds);
  let arrival = performance.now();
  for (let i = 0; i < times.length; i++) {
    arrival -= (1000 / perSecond) * Math.log(1 - rng.fraction());
    await until(arrival);
    await request();
    times[i] = performance.now() - arrival;
  }
  times.sort();
  const at = (share: number): number => Number(times[Math.ceil(share * times.length) - 1].toFixed(2));
  return { median: at(0.5), p99: at(0.99), worst: at(1) };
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
