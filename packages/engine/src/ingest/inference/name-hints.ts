// What the names of files and columns suggest. Values decide wherever they can; names break the ties.

const wordSet = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

const ID_WORDS = wordSet("id ids uuid guid key pk fk idx index");
/** Words for domain-specific ids, and for numbers that are only sometimes ids. */
const CODE_WORDS = wordSet("sku asin isbn doi uid code no nr num number nummer numero número numéro");
/** Words that say nothing about a vertex's type. */
const GENERIC_WORDS = wordSet(`node vertex vertice entity name data table label feature feat attribute attr class target
  content info meta metadata embedding split mask indice v`);

export const SOURCE_WORDS = wordSet(`src source from head subject sender follower citing parent origin orig payer caller
  referrer start`);
export const DESTINATION_WORDS =
  wordSet(`dst dest destination target tgt to tail object receiver recipient followee followed
  following cited child payee callee end friend neighbor neighbour`);
/** Pairs that tell two ends apart without ordering them. */
export const UNORDERED_PAIRS = [
  ["1", "2"],
  ["0", "1"],
  ["a", "b"],
  ["u", "v"],
  ["i", "j"],
  ["left", "right"],
] as const;
/** Words for a reference to at most one other row of the same table. */
export const PARENT_WORDS = wordSet("manager boss supervisor mentor parent spouse referrer reply");
/** The other words for a reference to a vertex of the same type. */
const PEER_WORDS = wordSet("friend partner related similar follower followee neighbor neighbour");

/** Entities that many payments or visits share. */
export const SHARED_ENTITY_WORDS = wordSet("merchant vendor shop store card device terminal ip");

const ENTITY_KINDS = [
  wordSet(`user customer person people member account client buyer seller author owner employee player student reviewer
    visitor patient creator`),
  wordSet("item product movie film book song track article video game post business sku asin isbn"),
];

export const EDGE_TABLE_WORDS = wordSet("edge edgelist link relation relationship triple interaction");
export const MONTHS =
  wordSet(`jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july
  august september october november december`);

/** `userId`, `USER_ID` and `user id:int64` are all "user" and "id". */
export function splitWords(name: string): string[] {
  const spaced = name
    .normalize()
    .replace(/:(?:int|int32|int64|float|double|string)\s*$/i, "")
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .replace(/(?<![a-z])(user|item|movie|node|product|customer|order|account|author|paper|tx)id(?![a-z])/g, "$1 id")
    .replace(/(?<=\p{L})nummer(?!\p{L})/gu, " nummer");
  return spaced.match(/[\p{L}\p{M}]+|\d+/gu) ?? [];
}

export function singular(word: string): string {
  if (word === "people") return "person";
  if (word === "vertices") return "vertex";
  if (/^(?:stat|b|camp|bon|vir)uses$/.test(word)) return word.slice(0, -2);
  if (/^(?:movie|cookie)s$/.test(word)) return word.slice(0, -1);
  if (/^(?:.{0,2}|.*(?:ss|us|is)|series|species|news)$/.test(word)) return word;
  return word.replace(/ies$/, "y").replace(/(?<=ss|x|ch|sh)es$|s$/, "");
}

export const hasWord = (words: readonly string[], among: ReadonlySet<string>): boolean =>
  words.some((word) => among.has(word) || among.has(singular(word)));

export const hasIdWord = (words: readonly string[]): boolean => hasWord(words, ID_WORDS);
export const hasPeerWord = (words: readonly string[]): boolean =>
  hasWord(words, PARENT_WORDS) || hasWord(words, PEER_WORDS);
export const hasEndpointWord = (words: readonly string[]): boolean =>
  hasWord(words, SOURCE_WORDS) || hasWord(words, DESTINATION_WORDS);
export const hasCodeWord = (words: readonly string[]): boolean => CODE_WORDS.has(words.at(-1) ?? "");

const CATEGORY_WORDS = wordSet(`type kind category cat class label group cluster community segment status state element
  atom bond species colour color region country city district department brand channel genre topic subject occupation
  relation`);
const COUNT_WORDS = wordSet("n num number count total max min mean avg per");

/** Whether a name says that its integers are codes, as `atom_type` does and `num_atom` does not. */
export const hasCategoryName = (words: readonly string[]): boolean =>
  (CATEGORY_WORDS.has(words.at(-1) ?? "") && !words.some((word) => COUNT_WORDS.has(word))) ||
  /^atomic (?:num|number)$/.test(words.join(" "));

const NON_ENTITY_WORDS = new Set([...ID_WORDS, ...GENERIC_WORDS, ...SOURCE_WORDS, ...DESTINATION_WORDS]);
const isSide = (word: string): boolean => /^(?:\d+|[abuvij]|left|right)$/.test(word);

/** The entity that a name refers to: "user" for `src_user_id` and `users.csv`, and "" for `dst` and `nodes.csv`. */
export const entityOf = (words: readonly string[]): string =>
  words
    .map(singular)
    .filter((word) => !NON_ENTITY_WORDS.has(word) && !isSide(word))
    .join("_");

/** Whether two entities are one, as "user" and "shop_user" are. */
export const isSameEntity = (a: string, b: string): boolean =>
  a !== "" && b !== "" && (`_${a}`.endsWith(`_${b}`) || `_${b}`.endsWith(`_${a}`));

/** 0 for people, 1 for things that they buy or rate, and -1 for anything else. */
export const kindOfEntity = (entity: string): number =>
  ENTITY_KINDS.findIndex((kind) => hasWord(entity.split("_"), kind));

/** Whether a column's name says that it holds ids of something. */
export const hasIdName = ({ words }: { readonly words: readonly string[] }): boolean =>
  hasIdWord(words) ||
  (words.length === 1 && (kindOfEntity(words[0]) >= 0 || hasEndpointWord(words) || hasPeerWord(words)));

export const hasIdOrCodeName: typeof hasIdName = (column) => hasIdName(column) || hasCodeWord(column.words);

/** For each set of names, the number that a name was last given, so that many equal names take linear time. */
const lastNumbers = new WeakMap<Set<string>, Map<string, number>>();

/** `name`, or if that is taken the first of `name_2`, `name_3`… that is not. */
export function claimUniqueName(name: string, taken: Set<string>): string {
  const numbers = lastNumbers.get(taken) ?? new Map<string, number>();
  let number = numbers.get(name) ?? 1;
  let free = name;
  while (taken.has(free)) free = `${name}_${++number}`;
  lastNumbers.set(taken, numbers.set(name, number));
  taken.add(free);
  return free;
}
