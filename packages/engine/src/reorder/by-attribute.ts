import { asPausable, inRanges, type PausableWork } from "../async/time-slicer.ts";
import { type Column, MASKED } from "../columns/column.ts";
import type { VocabularyTerm } from "../columns/vocabulary.ts";
import { attrKey, type GraphTables } from "../tables/tables.ts";
import { type GroupedOrder, splitBy } from "./grouped-order.ts";
import { groupingFields } from "./ordering.ts";
import { STEP_SIZE, typeOffsets } from "./undirected-graph.ts";

/** The kinds of value, in the order in which they are placed. */
const NUMBER = 0;
const TEXT = 1;
const NO_VALUE = 2;

/** A row's number or code; of several labels, the first. */
function firstValue(column: Column, row: number): number | undefined {
  if (column.layout === "dense") return column.valid?.[row] === 0 ? undefined : Number(column.values[row]);
  return column.offsets[row] < column.offsets[row + 1] ? column.values[column.offsets[row]] : undefined;
}

/** Groups vertices by their value of an attribute or label. Equal values make one group whatever the types of their vertices. */
export function* byAttribute(grouped: GroupedOrder, tables: GraphTables, name: string): PausableWork<void> {
  const { firsts, count } = typeOffsets(tables);
  const holders = [...tables.nodes]
    .filter(([type]) => groupingFields(tables.schema.nodes[type]).includes(name))
    .map(([type, { attrs, columns, vocabularies, count: rows }]) => {
      const key = name === "label" && !(attrs.label && attrs.label.size === undefined) ? name : attrKey(name);
      const column = columns.get(key) as Column;
      return { first: firsts.get(type) as number, rows, column, terms: vocabularies.get(key) };
    });
  // Sorted, so that texts with a common prefix, such as postcodes or paths, lie together.
  const ranks = yield* asPausable(() => {
    const texts = holders.flatMap(({ terms }) => terms?.values ?? []).filter((term) => typeof term === "string");
    return new Map<VocabularyTerm, number>(texts.sort().map((text, rank) => [text, rank]));
  });

  const kinds = new Float64Array(count).fill(NO_VALUE);
  const values = new Float64Array(count);
  for (const { first, rows, column, terms } of holders) {
    yield* inRanges(rows, STEP_SIZE, (from, to) => {
      for (let row = from; row < to; row++) {
        const held = firstValue(column, row);
        const value = terms ? terms.at(held ?? MASKED) : held;
        if (value === undefined || Number.isNaN(value)) continue;
        kinds[first + row] = typeof value === "string" ? TEXT : NUMBER;
        values[first + row] = typeof value === "string" ? (ranks.get(value) as number) : value;
      }
    });
  }
  yield* splitBy(grouped, kinds);
  yield* splitBy(grouped, values);
}
