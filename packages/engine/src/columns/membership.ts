/** About one non-member in this many passes the flags, and needs the exact check. */
const SLOTS_PER_MEMBER = 64;

/** Tests whether a number below `extent` is in `members`. Building it takes time in their count, not in `extent`. */
export function membershipTest(members: Int32Array, extent: number): (value: number) => boolean {
  const slots = 2 ** Math.ceil(Math.log2(Math.min(SLOTS_PER_MEMBER * members.length, extent) || 1));
  const marks = new Uint8Array(slots);
  const mask = slots - 1;
  for (let i = 0; i < members.length; i++) marks[members[i] & mask] = 1;
  if (slots >= extent) return (value) => marks[value] === 1;
  const exact = new Set(members);
  return (value) => marks[value & mask] === 1 && exact.has(value);
}
