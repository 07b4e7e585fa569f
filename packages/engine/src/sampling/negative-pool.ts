import { argsort } from "../columns/argsort.ts";
import { copyOf, MASKED, SHARED } from "../columns/column.ts";
import { equalityKey, type FieldReader } from "./conditions.ts";
import { writeTotals } from "./weights.ts";

/** The vertices that negatives are drawn from, in groups that share a value; one group if none need be shared. */
export interface NegativePool {
  /** Group `g` has the places `offsets[g] … offsets[g + 1]`. */
  readonly offsets: Int32Array;
  /** The vertex at each place, and each vertex's place or MASKED. Absent when the two are the same. */
  readonly members?: Int32Array;
  readonly placeOf?: Int32Array;
  /** The group of every vertex, member or not; MASKED if it has no value. */
  readonly groupOf?: Int32Array;
  /** Running totals of the weights in each group, lightest first so that no weight is lost in a large total. */
  readonly totals?: Float64Array;
  /** Under `nodes`: the time at each place. A group is then oldest first, so that a row draws from the start of it. */
  readonly times?: Float64Array;
}

function groupsBy(valuesOf: FieldReader["at"], count: number): { groupOf: Int32Array; groups: number } {
  const numbers = new Map<unknown, number>();
  const groupOf = SHARED.make(Int32Array, count);
  for (let vertex = 0; vertex < count; vertex++) {
    const values = valuesOf(vertex);
    if (values && !numbers.has(equalityKey(values[0]))) numbers.set(equalityKey(values[0]), numbers.size);
    groupOf[vertex] = values ? (numbers.get(equalityKey(values[0])) as number) : MASKED;
  }
  return { groupOf, groups: numbers.size };
}

/** Each is by vertex. */
interface PoolColumns {
  readonly weights?: Float64Array;
  readonly isMember?: (vertex: number) => boolean;
  readonly shared?: FieldReader["at"];
  readonly times?: Float64Array;
}

export function buildNegativePool(count: number, { weights, isMember, shared, times }: PoolColumns): NegativePool {
  if (!weights && !isMember && !shared && !times) return { offsets: Int32Array.of(0, count) };
  const { groupOf, groups } = shared ? groupsBy(shared, count) : { groupOf: undefined, groups: 1 };
  const order = argsort(times ?? weights ?? new Float64Array(count)).filter(
    (vertex) => weights?.[vertex] !== 0 && isMember?.(vertex) !== false && groupOf?.[vertex] !== MASKED,
  );
  const offsets = new Int32Array(groups + 1);
  for (const vertex of order) offsets[(groupOf?.[vertex] ?? 0) + 1]++;
  for (let group = 0; group < groups; group++) offsets[group + 1] += offsets[group];

  const next = offsets.slice();
  const members = SHARED.make(Int32Array, order.length);
  const placeOf = SHARED.make(Int32Array, count).fill(MASKED);
  for (const vertex of order) {
    placeOf[vertex] = next[groupOf?.[vertex] ?? 0]++;
    members[placeOf[vertex]] = vertex;
  }
  const totals = weights && SHARED.make(Float64Array, members.length);
  for (let group = 0; weights && totals && group < groups; group++)
    writeTotals(totals, offsets[group], offsets[group + 1], (place) => weights[members[place]]);
  const byPlace = times && SHARED.make(Float64Array, members.length);
  for (let place = 0; times && byPlace && place < members.length; place++) byPlace[place] = times[members[place]];
  return { offsets: copyOf(offsets, SHARED), members, placeOf, groupOf, totals, times: byPlace };
}
