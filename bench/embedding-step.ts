// `npm run bench:embedding`: the time of one training step on tables of different sizes, in interleaved rounds.
import { Adam, Embedding, tf } from "hopgraph/nn";
import { median } from "./median.ts";

const [DIM, IDS, STEPS, ROUNDS] = [16, 2048, 50, 9];

const trials = [1e4, 1e5, 1e6, 1e7].map((rows) => {
  const table = new Embedding(rows, DIM);
  const adam = new Adam(table);
  const step = (index: Int32Array): number => adam.minimize(() => tf.sum(tf.square(table.forward(index))));
  // Reading every row once has the system hand over the pages of the moments, which it does on first use.
  for (let first = 0; first < rows; first += 1e5) step(new Int32Array(Math.min(rows, 1e5)).map((_, i) => first + i));
  return { rows, step, rounds: [] as number[] };
});

for (let round = 0; round < ROUNDS; round++) {
  for (const { rows, step, rounds } of trials) {
    // Distinct rows, so that every table does the same work.
    const batches = Array.from({ length: STEPS }, () =>
      new Int32Array(IDS).map((_, i) => Math.floor(rows / IDS) * (i + Math.random())),
    );
    const started = performance.now();
    for (const index of batches) step(index);
    rounds.push((performance.now() - started) / STEPS);
  }
}

console.table(
  trials.map(({ rows, rounds }) => ({
    rows,
    "ms a step": Number(median(rounds).toFixed(2)),
    "against the smallest": Number((median(rounds) / median(trials[0].rounds)).toFixed(2)),
  })),
);
