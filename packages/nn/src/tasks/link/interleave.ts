import type { StepLoss, TrainingSpec } from "../../train/training-spec.ts";

/** One edge type's part of an epoch. */
export type StepSource = Pick<TrainingSpec, "stepsPerEpoch" | "losses">;

/** Spreads each source's steps evenly over an epoch. The order is fixed, so a run resumes at any step. */
export function interleave(sources: readonly StepSource[]): StepSource {
  if (sources.length === 1) return sources[0];
  const turns = sources
    .flatMap(({ stepsPerEpoch: length }, source) =>
      Array.from({ length }, (_, step) => ({ source, place: (step + 0.5) / length })),
    )
    .sort((a, b) => a.place - b.place)
    .map(({ source }) => source);
  async function* losses({ epoch, batch }: { epoch: number; batch: number }): AsyncGenerator<StepLoss> {
    const taken = turns.slice(0, batch);
    const streams = sources.map((own, at) =>
      own.losses({ epoch, batch: taken.filter((source) => source === at).length })[Symbol.asyncIterator](),
    );
    try {
      for (const source of turns.slice(batch)) {
        const next = await streams[source].next();
        if (!next.done) yield next.value;
      }
    } finally {
      for (const stream of streams) await stream.return?.();
    }
  }
  return { stepsPerEpoch: turns.length, losses };
}
