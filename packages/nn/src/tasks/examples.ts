import type { Id } from "@hopgraph/engine";

export const SPLITS = ["train", "validation", "test"] as const;
export type SplitName = (typeof SPLITS)[number];

/** One row to learn from or to score. An entity may have many, each as of another time. */
export interface TrainingExample<Target = unknown, Entity = Id> {
  readonly entity: Entity;
  /** The moment whose past the model sees. Absent unless the query gives its seeds times. */
  readonly time?: number;
  readonly target: Target;
  readonly split: SplitName;
}

export const targetsOf = <Target>(examples: readonly TrainingExample<Target, unknown>[]): Target[] =>
  examples.map(({ target }) => target);

/**
 * Gives examples the times at which a query lists their entities. Naming an entity selects all its times, and naming it
 * more often than it has times goes through them again. One that is not listed is as of `present`.
 */
export function atListedTimes<Target>(
  examples: readonly TrainingExample<Target>[],
  listed: { readonly ids: readonly Id[]; readonly times: readonly number[] },
  present: number,
): TrainingExample<Target>[] {
  const entities = new Map<string, { readonly times: number[]; used: number; last?: TrainingExample<Target> }>();
  for (const [row, id] of listed.ids.entries()) {
    if (!entities.has(String(id))) entities.set(String(id), { times: [], used: 0 });
    entities.get(String(id))?.times.push(listed.times[row]);
  }
  const timed = examples.map((example) => {
    const entry = entities.get(String(example.entity));
    if (!entry) return { ...example, time: present };
    entry.last = example;
    return { ...example, time: entry.times[entry.used++ % entry.times.length] };
  });
  const remaining = [...entities.values()].flatMap(({ times, used, last }) =>
    last ? times.slice(used).map((time) => ({ ...last, time })) : [],
  );
  return [...timed, ...remaining];
}
