import { normalizeId } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { hasWord, singular, UNORDERED_PAIRS } from "./name-hints.ts";
import type { EndpointColumns } from "./table-roles.ts";

/** Fewer edges than this show no pattern. */
const MIN_EDGES = 20;

const SIDE_WORDS = new Set<string>(UNORDERED_PAIRS.flat());

/** Why edges within one vertex type seem to have no direction, if they do. */
export function undirectedReason(table: SampledTable, [src, dst]: EndpointColumns): string | undefined {
  // Gephi says so in a column.
  if (table.columns.some(({ distinct }) => distinct.size === 1 && /^undirected$/i.test([...distinct][0])))
    return "a column says so";
  const pairs = src.cells
    .map((cell, row) => [normalizeId(cell), normalizeId(dst.cells[row])])
    .filter(([a, b]) => a !== b);
  const known = new Set(pairs.map(([a, b]) => `${a}\n${b}`));
  const mutual = pairs.filter(([a, b]) => known.has(`${b}\n${a}`)).length;
  if (mutual > 0) return mutual === pairs.length && mutual >= 4 ? "every edge is there both ways" : undefined;
  const isAscending = src.kind === "integer" && pairs.every(([a, b]) => Number(a) < Number(b));
  if (isAscending && pairs.length >= MIN_EDGES) return "the smaller id always comes first";
  const isSymmetric =
    [src, dst].every(({ words }) => hasWord(words, SIDE_WORDS)) ||
    table.words.some((word) => /^(?:friend(?:ship)?|coauthor|undirected)$/.test(singular(word)));
  return isSymmetric ? "its names give no direction, and no edge is there both ways" : undefined;
}
