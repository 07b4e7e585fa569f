import { setImmediate } from "node:timers/promises";

/** With more candidates than this, the later ones are first hidden in groups. */
const FIRST_TRIALS = 96;
const FURTHER_TRIALS = 128;

/** About `FIRST_TRIALS` runs of candidates, which grow by a constant factor, so that the first are tried alone. */
function firstGroups<T>(candidates: readonly T[]): T[][] {
  const covered = (growth: number): number => (growth ** FIRST_TRIALS - 1) / (growth - 1);
  let growth = candidates.length <= FIRST_TRIALS ? 1 : 1.001;
  while (growth > 1 && covered(growth) < candidates.length) growth += 0.001;
  const groups: T[][] = [];
  for (let at = 0, size = 1; at < candidates.length; at += Math.round(size), size *= growth)
    groups.push(candidates.slice(at, at + Math.round(size)));
  return groups;
}

/**
 * The `top` candidates whose hiding moves a prediction most, each with the outcome of hiding it alone. A group that matters
 * is halved until its members are single, so the cost is bounded whatever their number.
 */
export async function strongestCandidates<T, Outcome extends { readonly strength: number }>(
  candidates: readonly T[],
  hide: (group: readonly T[]) => Outcome,
  top: number,
  signal?: AbortSignal,
): Promise<[T, Outcome][]> {
  let tried: { group: readonly T[]; outcome: Outcome }[] = [];
  let trials = 0;
  async function attempt(group: readonly T[]): Promise<void> {
    if (++trials % 32 === 0) await setImmediate();
    signal?.throwIfAborted();
    const outcome = hide(group);
    if (outcome.strength > 0) tried.push({ group, outcome });
  }
  for (const group of firstGroups(candidates)) await attempt(group);
  for (const most = trials + Math.max(FURTHER_TRIALS, 8 * top); ; ) {
    tried.sort((a, b) => b.outcome.strength - a.outcome.strength);
    const next = tried.slice(0, top).find(({ group }) => group.length > 1);
    if (!next || trials >= most) break;
    tried = tried.filter((other) => other !== next);
    const middle = next.group.length >> 1;
    await attempt(next.group.slice(0, middle));
    await attempt(next.group.slice(middle));
  }
  return tried
    .flatMap(({ group, outcome }): [T, Outcome][] => (group.length === 1 ? [[group[0], outcome]] : []))
    .slice(0, top);
}
