import type { ClassName } from "../../classes.ts";

// How probabilities become classes. The likeliest class is almost never a rare one, so rare classes get a threshold.

/** The positions of an example's classes among a head's. */
export type ClassCodes = readonly number[];

export interface DecisionRule {
  readonly isMulti: boolean;
  /** With several labels a row: whether a row may have none. */
  readonly allowsNone: boolean;
  /** The classes that are chosen when their probability reaches `threshold`, and never otherwise. */
  readonly rare: ReadonlySet<number>;
  readonly threshold: number;
}

/** A class is rare under this share of the examples, if there are two or if a row may have several. */
const RARE = 0.2;
/** Among more classes, accuracy misleads only if one of them has this share. */
const DOMINANT = 0.6;

/** The classes that the likeliest-class rule would neglect, given how many of `rows` examples each has. */
export function rareClasses(counts: readonly number[], rows: number, isMulti: boolean): number[] {
  if (!isMulti && !counts.some((count) => count >= DOMINANT * rows)) return [];
  const limit = rows * (isMulti ? RARE : (2 * RARE) / counts.length);
  return [...counts.keys()].filter((code) => counts[code] > 0 && counts[code] < limit);
}

/**
 * Of two classes, the one that `precision`, `recall` and `averagePrecision` are of. Those of a common class are near 1
 * for any model. So it is the second, as with 0 and 1 or no and yes, only unless the first is much the rarer.
 */
export function positiveClassOf(classes: readonly ClassName[], [first, second]: readonly number[]): number {
  const isOrdered = classes.every((name) => typeof name === "number" || /^(?:y|yes|n|no|t|true|f|false)$/i.test(name));
  return first > 0 && first < (isOrdered ? RARE : 2 * RARE) * (first + second) ? 0 : 1;
}

export const byProbability = (row: Float32Array): number[] => [...row.keys()].sort((a, b) => row[b] - row[a]);

function likeliest(row: Float32Array, isCandidate: (code: number) => boolean): number {
  let best = -1;
  for (let code = 0; code < row.length; code++)
    if ((best < 0 || row[code] > row[best]) && isCandidate(code)) best = code;
  return best;
}

/** The classes that a row is given, likeliest first. */
export function chosenClasses(row: Float32Array, { isMulti, allowsNone, rare, threshold }: DecisionRule): number[] {
  if (isMulti) {
    const passes = (code: number): boolean => (rare.has(code) ? row[code] >= threshold : row[code] > 0.5);
    return byProbability(row).filter((code, place) => passes(code) || (place === 0 && !allowsNone));
  }
  const flagged = rare.size > 0 ? likeliest(row, (code) => rare.has(code)) : -1;
  return [flagged >= 0 && row[flagged] >= threshold ? flagged : likeliest(row, (code) => !rare.has(code))];
}

/** Finds the threshold at which the rare classes, counted together, have the best F1. */
export class ThresholdSearch {
  readonly #candidates: { readonly probability: number; readonly isRight: boolean }[] = [];
  #wanted = 0;

  constructor(private readonly rule: Pick<DecisionRule, "isMulti" | "rare">) {}

  add(row: Float32Array, actual: ClassCodes): void {
    const { isMulti, rare } = this.rule;
    for (const code of isMulti ? rare : [likeliest(row, (own) => rare.has(own))])
      this.#candidates.push({ probability: row[code], isRight: actual.includes(code) });
    this.#wanted += actual.filter((code) => rare.has(code)).length;
  }

  /** Midway between the last probability that is flagged and the next. Undefined if none can be flagged rightly. */
  get best(): number | undefined {
    const sorted = this.#candidates.toSorted((a, b) => b.probability - a.probability);
    let best: { f1: number; threshold?: number } = { f1: 0 };
    let hits = 0;
    for (const [place, { probability, isRight }] of sorted.entries()) {
      hits += Number(isRight);
      const next = sorted[place + 1]?.probability ?? 0;
      const f1 = (2 * hits) / (place + 1 + this.#wanted);
      if (next < probability && f1 > best.f1) best = { f1, threshold: (probability + next) / 2 };
    }
    return best.threshold;
  }
}
