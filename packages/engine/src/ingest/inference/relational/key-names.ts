import type { ColumnProfile } from "../column-profile.ts";
import { hasCodeWord, hasIdWord, singular } from "../name-hints.ts";
import type { RelatedTable } from "./related-table.ts";

// What a column's name says of the table that it refers to.

/** How strongly a name points to a table. The weaker it is, the better the values must match. */
export const EVIDENCE = { none: 0, role: 1, partial: 2, qualified: 3, exact: 4 } as const;

/** A name in a form that ignores case, separators and plurals. */
export interface KeyName {
  /** In the singular, and without `id` or `code`. */
  readonly words: readonly string[];
  /** Those words run together. */
  readonly stem: string;
  /** All its words run together. */
  readonly full: string;
  readonly isIdNamed: boolean;
  /** As `orders` and `num_order` are, which hold no ids. */
  readonly isCount: boolean;
}

// Without these endings, "cache" matches "caches" whichever way that is cut, and "diagnosis" matches "diagnoses".
const stemOf = (words: readonly string[]): string => words.join("").replace(/(?:e|(?<=s)is)$/, "");
const entityWords = ({ words }: RelatedTable): string[] => words.map(singular);

export const tableStem = (table: RelatedTable): string => stemOf(entityWords(table));

const COUNT = /^(?:n|nb|num|number|count|total|max|min|avg|per)$/;
const GLUED_ID = /^(?!(?:pa|val|inval|unpa|prepa|hybr|liqu|sol|rap|andro)id$)(.{3,}?)(?:id|key)$/;

export function keyName(column: ColumnProfile, { table }: RelatedTable): KeyName {
  const [prefix = ""] = column.words;
  // As in o_orderkey, o_custkey and o_totalprice.
  const hasPrefix = prefix.length <= 3 && table.columns.every(({ words }) => words.length > 1 && words[0] === prefix);
  const all = column.words.slice(Number(hasPrefix && table.columns.length > 2));
  const split = all.flatMap(
    (word, at) => (at === all.length - 1 && GLUED_ID.exec(word)?.slice(1).concat("id")) || word,
  );
  const isCoded = hasCodeWord(split) || /^(?:ref|sk)$/.test(split.at(-1) ?? "");
  const plain = (isCoded ? split.slice(0, -1) : split).filter((word) => !hasIdWord([word]) && !/^\d+$/.test(word));
  const words = plain.map(singular);
  const isIdNamed = isCoded || hasIdWord(split);
  const isCount = !isIdNamed && (words.at(-1) !== plain.at(-1) || words.some((word) => COUNT.test(word)));
  return { words, stem: stemOf(words), full: all.join(""), isIdNamed, isCount };
}

/** Names that any table's id may have. */
const GENERIC = /^(?:id|pk|key|uuid|guid|code|no|nr|num|number|name|title|index|idx|rowid|ref|slug|)$/;
/** Names of unique columns, other than ids, that rows are referred to by. */
const HANDLE =
  /(?:id|key|code|no|nr|number|ref|slug|sku|isbn|asin|ean|upc|email|username|login|handle|iata|icao|iso\d?)$/;

export const isHandle = ({ full }: KeyName): boolean => HANDLE.test(full);

const STAFF = /^(?:employee|staff|agent|worker|personnel|salesperson|salesrep|rep|emp)$/;
const USERS = /^(?:user|person|member|account|customer|client|profile)$/;
const STAFF_ROLE =
  /\b(?:manager|mgr|boss|supervisor|mentor|report to|rep|representative|salesperson|agent|clerk|cashier|head|lead)\b/;
const USER_ROLE =
  /\b(?:author|owner|creator|editor|buyer|seller|sender|receiver|recipient|payer|payee|caller|callee|follower|followee|followed|following|friend|referrer|reviewer|reporter|assignee|requester|approver|host|guest|organizer|assigned to|\w+ed by)\b/;
const SELF_ROLE = /\b(?:parent|previous|prev|next|original|predecessor|successor|reply to|duplicate of|spouse)\b/;

/** 2 if a role such as `manager` or `created_by` is one that a table's rows usually have, and 1 if they may. */
export function roleFit({ words }: KeyName, own: RelatedTable, target: RelatedTable): number {
  const name = words.join(" ");
  const entity = entityWords(target).at(-1) ?? "";
  if (SELF_ROLE.test(name)) return own === target ? 2 : 0;
  if (STAFF_ROLE.test(name)) return STAFF.test(entity) ? 2 : Number(/^(?:user|person|member)$/.test(entity));
  if (USER_ROLE.test(name))
    return /^(?:user|person|member)$/.test(entity) ? 2 : Number(USERS.test(entity) || STAFF.test(entity));
  return 0;
}

/** Whether `short` is how `long` starts, as "cust" does "customer", or is its consonants, as "dept" is of "department". */
function abbreviates(short: string, long: string): boolean {
  if (short.length < 3 || short.length >= long.length) return false;
  if (long.startsWith(short)) return true;
  let at = 0;
  for (const letter of long) if (letter === short[at]) at++;
  return at === short.length && short[0] === long[0] && !/[aeiou]/.test(short.slice(2));
}

/** The evidence that a column refers to the id of `target`, which is named `id`. */
export function idEvidence(name: KeyName, id: KeyName, own: RelatedTable, target: RelatedTable): number {
  const { words, stem, full, isIdNamed, isCount } = name;
  if (full === id.full && !GENERIC.test(full)) return EVIDENCE.exact;
  // In flights, `flight` is a flight's number. A key to its own table has a role, as in `parent_flight`.
  if (isCount || stem === "" || (own === target && stem === tableStem(own))) return EVIDENCE.none;
  const entities = [tableStem(target), id.isIdNamed ? id.stem : ""].filter(Boolean);
  if (entities.includes(stem) || full === entityWords(target).join("") + id.full) return EVIDENCE.exact;
  const suffixes = words.map((_, at) => stemOf(words.slice(at)));
  const endsAlike = suffixes.some((suffix) => entities.includes(suffix));
  const endsWithId = !GENERIC.test(id.full) && full.endsWith(id.full) && words.length > 1;
  if (endsAlike || endsWithId) return isIdNamed ? EVIDENCE.qualified : EVIDENCE.partial;
  const last = words.at(-1) ?? "";
  // As in user_id_from, and ship_via for shippers.
  const lead = /^(?:from|to|via|by|a|b|src|dst)$/.test(last) ? stemOf(words.slice(0, -1)) : undefined;
  if (lead && entities.some((entity) => entity === lead || abbreviates(lead, entity))) return EVIDENCE.partial;
  const tableSuffixes = entityWords(target).map((_, at, all) => stemOf(all.slice(at)));
  const isShort = tableSuffixes.includes(stem) || entities.some((entity) => abbreviates(last, entity));
  const isGlued = entities.some((entity) => entity.length >= 4 && stem.endsWith(entity));
  if (isIdNamed && isGlued) return EVIDENCE.partial;
  if (isIdNamed && isShort && own !== target) return EVIDENCE.partial;
  return roleFit(name, own, target) > 0 ? EVIDENCE.role : EVIDENCE.none;
}

/** The evidence that a column refers to a unique column of `target` that is not its id. */
export function handleEvidence({ full }: KeyName, handle: KeyName, target: RelatedTable): number {
  if (full.endsWith(entityWords(target).join("") + handle.full)) return EVIDENCE.qualified;
  if (isHandle(handle) && full === handle.full && !GENERIC.test(full)) return EVIDENCE.qualified;
  return isHandle(handle) && full.endsWith(handle.full) ? EVIDENCE.partial : EVIDENCE.none;
}
