import { expect, test } from "vitest";
import { BufferPool } from "../../src/runtime/buffer-pool.ts";

const MB = 2 ** 20;

function poolFor(batches) {
  const pool = new BufferPool();
  pool.reserve(batches);
  return pool;
}

test("a released buffer serves a batch that it suits, or one of unknown size", () => {
  const [pool, buffer] = [poolFor(2), new ArrayBuffer(MB)];
  pool.give([buffer], true);
  expect([pool.take(2 * MB, true), pool.take(MB / 8, true)]).toEqual([2.5 * MB, (1.25 * MB) / 8]);
  expect(pool.take(MB, true)).toBe(buffer);
  pool.give([buffer], true);
  expect(pool.take(0, true)).toBe(buffer);
});

test("a buffer that was moved to another thread is not used again", () => {
  const [pool, buffer] = [poolFor(2), new ArrayBuffer(MB)];
  structuredClone(buffer, { transfer: [buffer] });
  pool.give([buffer], false);
  expect(pool.take(0, false)).toBeTypeOf("number");
});

test("large batches are shared only between threads, once batches come back, and only so many", () => {
  const pool = poolFor(2);
  expect(pool.take(4 * MB, true)).toBe(5 * MB);
  const unshared = [new ArrayBuffer(5 * MB), new ArrayBuffer(6 * MB)];
  pool.give(unshared, true);
  expect(unshared.map(({ byteLength }) => byteLength)).toEqual([0, 0]);
  expect(pool.take(4 * MB, false)).toBe(5 * MB);
  const taken = [1, 2, 3, 4, 5].map(() => pool.take(4 * MB, true));
  expect(taken.map((memory) => memory instanceof SharedArrayBuffer)).toEqual([true, true, true, true, false]);
});
