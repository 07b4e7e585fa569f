// Scores of a ranked list as their means over all orders of the candidates that tie.

export interface RankedCandidate {
  readonly score: number;
  /** An answer to the question, another candidate that is known to be true, or a wrong one. */
  readonly kind: "answer" | "true" | "wrong";
}

/** Candidates with one score. */
export type TieGroup = Record<RankedCandidate["kind"] | "start" | "size", number>;

export function tieGroups(list: readonly RankedCandidate[]): TieGroup[] {
  const groups: TieGroup[] = [];
  for (const [place, { score, kind }] of list.entries()) {
    if (score !== list[place - 1]?.score) groups.push({ start: place, size: 0, answer: 0, true: 0, wrong: 0 });
    groups[groups.length - 1].size++;
    groups[groups.length - 1][kind]++;
  }
  return groups;
}

/** Sums over the answers that are among the first `k`: of 1, of 1 / rank, and of the discounted gain. */
export interface RankSums {
  hits: number;
  reciprocal: number;
  gain: number;
}

/** Adds some answers, each of which is as likely at any of `size` places from `start`. */
function addAnswers(sums: RankSums, answers: number, start: number, size: number, k: number): void {
  for (let place = start; answers > 0 && place < Math.min(k, start + size); place++) {
    sums.hits += answers / size;
    sums.reciprocal += answers / size / (place + 1);
    sums.gain += answers / size / Math.log2(place + 2);
  }
}

/** Of the list as it is. */
export function listSums(groups: readonly TieGroup[], k: number): RankSums {
  const sums = { hits: 0, reciprocal: 0, gain: 0 };
  for (const { answer, start, size } of groups) addAnswers(sums, answer, start, size, k);
  return sums;
}

/** With each answer ranked among the wrong candidates only. */
export function filteredSums(groups: readonly TieGroup[], k: number): RankSums {
  const sums = { hits: 0, reciprocal: 0, gain: 0 };
  let ahead = 0;
  for (const { answer, wrong } of groups) {
    addAnswers(sums, answer, ahead, wrong + 1, k);
    ahead += wrong;
  }
  return sums;
}

/** The sum, over the answers among the first `k`, of the precision of the list down to each. */
export function precisionSum(groups: readonly TieGroup[], k: number): number {
  let sum = 0;
  let ahead = 0;
  for (const { answer, start, size } of groups) {
    // Given an answer at one place of a group, each earlier place holds another with this chance.
    const chance = size > 1 ? (answer - 1) / (size - 1) : 0;
    for (let i = 0; answer > 0 && i < Math.min(k - start, size); i++)
      sum += ((answer / size) * (ahead + 1 + i * chance)) / (start + i + 1);
    ahead += answer;
  }
  return sum;
}

/** The discounted gain of a list whose answers all come first. */
export function idealGain(answers: number, k: number): number {
  const sums = { hits: 0, reciprocal: 0, gain: 0 };
  addAnswers(sums, answers, 0, answers, k);
  return sums.gain;
}
