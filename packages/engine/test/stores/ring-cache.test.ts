import fc from "fast-check";
import { expect, it } from "vitest";
import { cacheMemory, RingCache } from "../../src/stores/external/ring-cache.ts";

const read = (cache, space, key) => {
  let found: number[];
  cache.get(space, key, (bytes, start, end) => {
    found = [...bytes.subarray(start, end)];
  });
  return found;
};

it("gives back what was set under a key or nothing, has the newest entry, and keeps to its size", () => {
  const keys = fc.array(fc.tuple(fc.nat(2), fc.nat(60)), { minLength: 200, maxLength: 400 });
  const cellOf = (space, key) => Uint8Array.from({ length: (key * 7) % 90 }, (_, i) => space + key + i);
  const property = fc.property(fc.integer({ min: 1024, max: 8192 }), keys, (size, all) => {
    const memory = cacheMemory(size, 32);
    expect(memory.ring.byteLength + memory.index.byteLength).toBeLessThanOrEqual(size);
    const [cache, later] = [new RingCache(memory, 0), new RingCache(memory, 1)];
    for (const [space, key] of all) {
      const cell = cellOf(space, key);
      expect([undefined, [...cell]]).toContainEqual(read(cache, space, key));
      cache.set(space, key, cell, 0, cell.length);
      expect([read(cache, space, key), read(later, space, key)]).toEqual([[...cell], undefined]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

it("is done without while a thread that has died holds its lock", () => {
  const memory = cacheMemory(4096, 32);
  const cache = new RingCache(memory, 0);
  cache.set(0, 1, Uint8Array.of(5), 0, 1);
  memory.lock[0] = 1;
  cache.set(0, 2, Uint8Array.of(6), 0, 1);
  expect(read(cache, 0, 1)).toBeUndefined();
  memory.lock[0] = 0;
  expect([read(cache, 0, 1), read(cache, 0, 2)]).toEqual([[5], undefined]);
});
