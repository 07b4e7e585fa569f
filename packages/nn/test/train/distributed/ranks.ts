import { randomUUID } from "node:crypto";
import { expect } from "vitest";
import { range } from "../../../../../test/support/graphs.ts";
import { train } from "../../../src/index.ts";

/** Runs each rank of a new job in this process, and gives what each returned or threw. */
export function launch(redis, worldSize, work, own = {}) {
  const job = randomUUID();
  return Promise.all(
    range(worldSize).map((rank) => work({ rank, worldSize, redis, job, ...own }, rank).catch((error) => error)),
  );
}

export const stateOf = (layer) => Object.fromEntries(layer.state());

/** All that a call of `train` gives, but for its times. */
export async function outcome(g, options) {
  const { model, history, test: scores } = await train(g, options);
  const state = stateOf(model.network);
  model.dispose();
  return { state, scores, history: history.map(({ seconds: _, ...rest }) => rest) };
}

/** Each weight by name, and each embedding by its key: one process numbers keys otherwise than several do. */
function byName(state) {
  const entries = Object.entries(state).flatMap(([name, { shape, values }]) => {
    if (/key(Offsets|Bytes)$/.test(name)) return [];
    const [offsets, bytes] = ["keyOffsets", "keyBytes"].map((part) => state[name.replace(/rows\.table$/, part)]);
    if (!name.endsWith("rows.table") || !offsets) return [[name, values]];
    return range(shape[0]).map((row) => [
      `${name} ${Buffer.from(bytes.values.subarray(offsets.values[row], offsets.values[row + 1]))}`,
      values.subarray(row * shape[1], (row + 1) * shape[1]),
    ]);
  });
  return new Map(entries);
}

/** The largest difference between two states, which must have the same weights and keys. */
export function distance(a, b) {
  const [left, right] = [byName(a), byName(b)];
  expect([...left.keys()].sort()).toEqual([...right.keys()].sort());
  const gaps = [...left].flatMap(([name, values]) => [...values].map((x, i) => Math.abs(x - right.get(name)[i])));
  return gaps.reduce((most, gap) => Math.max(most, gap));
}

export const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
