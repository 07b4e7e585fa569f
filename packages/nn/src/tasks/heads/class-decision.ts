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
  /** Class weights that the probabilities are without. They multiply the odds of the classes that are not rare. */
  readonly weights?: readonly number[];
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

export function likeliest(
  row: Float32Array,
  isCandidate: (code: number) => boolean,
  weights?: readonly number[],
): number {
  let best = -1;
  let highest = 0;
  for (let code = 0; code < row.length; code++) {
    const odds = row[code] * (weights?.[code] ?? 1);
    if ((best >= 0 && odds <= highest) || !isCandidate(code)) continue;
    best = code;
    highest = odds;
  }
  return best;
}

/** The classes that a row is given, likeliest first. */
export function chosenClasses(row: Float32Array, rule: DecisionRule): number[] {
  const { isMulti, allowsNone, rare, threshold, weights } = rule;
  if (isMulti) {
    const passes = (code: number): boolean =>
      rare.has(code) ? row[code] >= threshold : row[code] > 1 / (1 + (weights?.[code] ?? 1));
    return byProbability(row).filter((code, place) => passes(code) || (place === 0 && !allowsNone));
  }
  const flagged = rare.size > 0 ? likeliest(row, (code) => rare.has(code)) : -1;
  return [flagged >= 0 && row[flagged] >= threshold ? flagged : likeliest(row, (code) => !rare.has(code), weights)];
}
