import { DAY } from "./durations.ts";
import { type FeatureSource, sourceOf } from "./feature-source.ts";

interface Cycle {
  readonly length: number;
  /** From 0 up to 1, in UTC. */
  phase(time: number): number;
}

const fixedCycle = (length: number, start = 0): Cycle => ({
  length,
  phase: (time) => ((((time - start) % length) + length) % length) / length,
});

export const CYCLES = {
  day: fixedCycle(DAY),
  // 1970 began on a Thursday, and a week begins on a Monday.
  week: fixedCycle(7 * DAY, 4 * DAY),
  month: { length: 30.44 * DAY, phase: (time) => (new Date(time).getUTCDate() - 1) / 31 },
  year: fixedCycle(365.2425 * DAY),
} satisfies Record<string, Cycle>;

export type CycleName = keyof typeof CYCLES;

/** With fewer turns or moments than this, a place in a cycle only names a moment. */
const LEAST = { turns: 3, moments: 48 };

/** The cycles that can be learned from examples at some ascending times. */
export function learnableCycles(times: readonly number[]): CycleName[] {
  const span = times[times.length - 1] - times[0];
  if (new Set(times).size < LEAST.moments) return [];
  return (Object.keys(CYCLES) as CycleName[]).filter((name) => span >= LEAST.turns * CYCLES[name].length);
}

/** Where in each cycle an example's own time lies. The sine and the cosine join its two ends. */
export function cycleFeatures(cycles: readonly CycleName[]): FeatureSource {
  const forms: Record<string, (phase: number) => number> = {
    "as a share": (phase) => phase,
    "as a sine": (phase) => Math.sin(2 * Math.PI * phase),
    "as a cosine": (phase) => Math.cos(2 * Math.PI * phase),
  };
  return sourceOf(
    cycles.flatMap((cycle) =>
      Object.entries(forms).map(([window, form]) => ({
        name: `the time of the ${cycle}`,
        window,
        isOwn: true,
        value: ({ time }) => form(CYCLES[cycle].phase(time)),
      })),
    ),
  );
}
