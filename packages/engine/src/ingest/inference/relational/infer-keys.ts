import type { ColumnProfile } from "../column-profile.ts";
import { coversIdRange, fractionIn } from "../foreign-keys.ts";
import { idSampleOf } from "../key-columns.ts";
import {
  EVIDENCE,
  handleEvidence,
  idEvidence,
  isHandle,
  type KeyName,
  keyName,
  roleFit,
  tableStem,
} from "./key-names.ts";
import type { RelatedTable, TableKey } from "./related-table.ts";

/** A column with its table and its name. */
interface Located {
  readonly owner: RelatedTable;
  readonly column: ColumnProfile;
  readonly name: KeyName;
  /** Whether it is its table's likely id. */
  readonly isId: boolean;
}

interface Match {
  readonly to: Located;
  readonly evidence: number;
  /** Decides between matches with equal evidence. */
  readonly fit: number;
}

/** The share of a column's values that must be ids, by the evidence of its name. Keys may dangle. */
const MIN_SHARE = [0.8, 0.95, 0.8, 0.5, 0.05];
/** Fewer values than this are among sparse integers by chance. */
const MIN_UNNAMED_INTEGERS = 10;

/** Without the 0 or -1 that stands for none. */
function valuesOf({ distinct }: ColumnProfile, ids: ReadonlySet<string>): ReadonlySet<string> {
  const none = ["0", "-1"].filter((value) => distinct.has(value) && !ids.has(value));
  return none.length === 0 ? distinct : new Set([...distinct].filter((value) => !none.includes(value)));
}

/** Whether so few of the integers in their range are ids that a column cannot hit them by chance. */
function areSparse({ distinct }: ColumnProfile): boolean {
  const numbers = Float64Array.from(distinct, Number).sort();
  // Quartiles, so that one id such as 9999 does not make 1, 2, 3… sparse.
  const span = numbers[Math.floor(numbers.length * 0.75)] - numbers[Math.floor(numbers.length * 0.25)];
  return numbers[0] >= 1000 && span > 10 * numbers.length;
}

/** Whether values alone can show that a column refers to these ids. Small integers are ids of every table. */
function mayMatchUnnamed(from: Located, to: Located): boolean {
  const { kind, distinct } = from.column;
  if (kind !== to.column.kind || !(to.isId || isHandle(to.name))) return false;
  const probes = from.column.cells.slice(0, 50).filter((cell) => distinct.has(cell));
  if (probes.length > 0 && !probes.some((cell) => to.column.distinct.has(cell))) return false;
  if (kind === "integer") return distinct.size >= MIN_UNNAMED_INTEGERS && areSparse(to.column);
  // Grades and sizes are among codes of one letter by chance.
  const longest = [...distinct].slice(0, 50).reduce((most, { length }) => Math.max(most, length), 0);
  return longest >= 8 || (distinct.size > 1 && longest > 1);
}

/** Where both columns are unique, either could refer to the other: the table that is not named so, or the shorter, does. */
function mayExtend(from: Located, to: Located): boolean {
  if (!from.column.isUnique || from.owner === to.owner || (to.isId && !from.isId)) return true;
  if (from.name.stem === tableStem(from.owner)) return false;
  if (from.name.stem.includes(tableStem(to.owner))) return true;
  const longer = to.column.filled - from.column.filled;
  return to.isId && (longer > 0 || (longer === 0 && to.owner.name < from.owner.name));
}

function matchOf(from: Located, to: Located, evidence: number): Match | undefined {
  const { column, name } = from;
  if (to.column === column || (from.owner === to.owner && from.isId) || !mayExtend(from, to)) return undefined;
  const isByValue = evidence === EVIDENCE.none;
  if (isByValue && !mayMatchUnnamed(from, to)) return undefined;
  const ids = idSampleOf(to.owner.table, to.column);
  const values = valuesOf(column, ids.values);
  const share = fractionIn(values, ids.values);
  const isCertain = evidence >= EVIDENCE.qualified && (name.isIdNamed || column.kind === "text");
  const isUnread = isCertain && ids.isPartial && column.kind === to.column.kind;
  const least = isCertain ? MIN_SHARE[evidence] : Math.max(MIN_SHARE[evidence], MIN_SHARE[EVIDENCE.none]);
  if (share < least && !isUnread) return undefined;
  // A rank such as add_to_cart_order stays among the lowest ids of the orders.
  const isBare = column.kind === "integer" && !name.isIdNamed && evidence === EVIDENCE.partial;
  if (isBare && from.owner.table.isWhole && !coversIdRange(column, ids)) return undefined;
  if (from.owner === to.owner && column.cells.every((cell, row) => cell === to.column.cells[row])) return undefined;
  const isNamedAfter = name.stem === tableStem(to.owner);
  const role = evidence === EVIDENCE.role ? roleFit(name, from.owner, to.owner) : 0;
  const cover = Math.min(1, values.size / ids.values.size);
  // Among tables with one id, the longest is the one that the others extend.
  const breadth = name.full === to.name.full ? 1 - 1 / Math.log2(2 + ids.values.size) : cover;
  return { to, evidence, fit: 4 * (Number(isNamedAfter) + Number(to.isId) + role) + 2 * share + breadth };
}

function keyOf(from: Located, targets: readonly Located[], leastEvidence: number): TableKey | undefined {
  const scored = targets.map((to) => ({
    to,
    evidence: to.isId
      ? idEvidence(from.name, to.name, from.owner, to.owner)
      : handleEvidence(from.name, to.name, to.owner),
  }));
  // An integer that is named after one table does not refer to another, even if its values fit no row there.
  const strongest = scored.reduce(
    (most, { to, evidence }) => Math.max(most, to.column === from.column ? 0 : evidence),
    0,
  );
  const floor = Math.max(
    leastEvidence,
    from.column.kind === "integer" && strongest === EVIDENCE.exact ? EVIDENCE.qualified : 0,
  );
  for (let level: number = EVIDENCE.exact; level >= floor; level--) {
    const [best, rival] = scored
      .flatMap(({ to, evidence }) => (evidence === level && matchOf(from, to, evidence)) || [])
      .sort((a, b) => b.fit - a.fit);
    if (!best) continue;
    const hasRival = rival !== undefined && best.fit - rival.fit < 2 && level < EVIDENCE.exact;
    const isDoubtful = hasRival || (from.column.kind === "integer" && level <= EVIDENCE.partial);
    const basis = isDoubtful ? "guessed" : "inferred";
    return { columns: [from.column], target: best.to.owner, references: [best.to.column], basis };
  }
  return undefined;
}

/**
 * Adds the keys of one column that names and values show. `ids` are the tables' likely ids. Where a table declares keys,
 * only a column that is named exactly as one is added.
 */
export function inferKeys(tables: readonly RelatedTable[], ids: ReadonlyMap<RelatedTable, ColumnProfile>): void {
  const located = tables.map((owner) =>
    owner.table.columns
      .filter((column) => column.holdsIds && !column.isRowNumber)
      .map((column): Located => ({ owner, column, name: keyName(column, owner), isId: ids.get(owner) === column })),
  );
  const targets = located
    .flat()
    .filter(({ column, isId, name }) => isId || (column.isUnique && (column.kind === "text" || isHandle(name))));
  for (const [at, owner] of tables.entries()) {
    const taken = new Set(owner.keys.flatMap(({ columns }) => columns));
    const least = owner.keys.some(({ basis }) => basis === "declared") ? EVIDENCE.exact : EVIDENCE.none;
    const found = located[at].flatMap((from) => (!taken.has(from.column) && keyOf(from, targets, least)) || []);
    const isToId = ({ target, references }: TableKey): boolean => ids.get(target) === references[0];
    // Beside customer_id, customer_email is a copy and no second key.
    const isCopy = (key: TableKey): boolean =>
      !isToId(key) && found.some((other) => other.target === key.target && isToId(other) && agree(key, other));
    owner.keys = [...owner.keys, ...found.filter((key) => !isCopy(key))];
  }
}

/** Whether one key's value follows from the other's in every sampled row. */
function agree({ columns: [copy] }: TableKey, { columns: [original] }: TableKey): boolean {
  const copyOf = new Map(original.cells.map((cell, row) => [cell, copy.cells[row]]));
  return original.cells.every((cell, row) => copyOf.get(cell) === copy.cells[row]);
}
