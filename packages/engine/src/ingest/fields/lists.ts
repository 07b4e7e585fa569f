import { show } from "@hopgraph/gsl";
import type { ListColumn } from "../../columns/column.ts";
import { BytesDictionary, decodeText } from "../../columns/dictionary.ts";
import { type GrowableArray, listOffsets, listValues } from "../../columns/growable.ts";
import { CellSplitter, SEPARATORS } from "../cells/cell-splitter.ts";
import { type CellChunk, LIST_ITEM_MARK } from "../cells/cells.ts";
import { readInteger } from "../cells/integers.ts";
import type { ColumnRef } from "../options.ts";
import { readComponent } from "./dense.ts";
import type { AttrParser } from "./field-parser.ts";

/** A shared list column of `rows` rows, those past the last that was read being empty. */
export function finishList(
  offsets: GrowableArray<Int32Array>,
  values: GrowableArray<Int32Array>,
  rows: number,
): ListColumn {
  while (offsets.length <= rows) offsets.push(values.length);
  return { layout: "list", offsets: offsets.share(), values: values.share() };
}

export function multihotField(column: ColumnRef, size: number, valuesColumn?: ColumnRef): AttrParser {
  const offsets = listOffsets();
  const indices = listValues<Int32Array>(Int32Array);
  const weights = listValues<Float32Array>(Float32Array);
  const items = new CellSplitter();
  const words = new Int32Array(2);

  function readIndices(cells: CellChunk, i: number): number {
    for (let item = 0, { count } = items.splitOnAny(cells, i, SEPARATORS.numbers); item < count; item++) {
      const isInteger = readInteger(cells.bytes, items.start(item), items.end(item), words, 0);
      if (!isInteger || words[1] !== 0 || words[0] >>> 0 >= size) {
        const text = show(decodeText(cells.bytes, items.start(item), items.end(item)));
        const remedy = `Correct it, or raise the attribute's "size".`;
        throw cells.errorAt(i, `${text} is not an index from 0 to ${size - 1}. ${remedy}`);
      }
      indices.push(words[0]);
    }
    offsets.push(indices.length);
    return items.count;
  }

  function readWeights(cells: CellChunk, i: number, count: number): void {
    if (items.splitNumbers(cells, i, count).count !== count) {
      throw cells.errorAt(i, `there are ${items.count} values for ${count} indices. Give one for each.`);
    }
    for (let item = 0; item < count; item++) weights.push(readComponent(cells, i, items.start(item), items.end(item)));
  }

  return {
    columns: valuesColumn === undefined ? [column] : [column, valuesColumn],
    read([cells, valueCells]) {
      for (let i = 0; i < cells.count; i++) {
        const count = readIndices(cells, i);
        if (valueCells) readWeights(valueCells, i, count);
      }
    },
    finish(rows) {
      const list = finishList(offsets, indices, rows);
      return { column: { ...list, weights: valuesColumn === undefined ? undefined : weights.share() } };
    },
  };
}

/** The delimiter that most of these cells use; undefined if no cell has several tokens. */
function likelyDelimiter(cells: CellChunk): string | undefined {
  const votes = new Map([" ", "|", ",", ";"].map((delimiter) => [delimiter, 0]));
  for (let i = 0; i < cells.count; i++) {
    const text = cells.isList(i) ? "" : cells.text(i);
    // Prose has commas too, but with spaces.
    const vote = text.includes("|") ? "|" : /\s/.test(text) ? " " : /[,;]/.exec(text)?.[0];
    if (vote) votes.set(vote, (votes.get(vote) ?? 0) + 1);
  }
  const [[delimiter, count]] = [...votes].sort((a, b) => b[1] - a[1]);
  return count > 0 ? delimiter : undefined;
}

const BETWEEN_ITEMS = Buffer.from(LIST_ITEM_MARK);

export function tokensField(column: ColumnRef, declared?: string): AttrParser {
  const offsets = listOffsets();
  const codes = listValues<Int32Array>(Int32Array);
  const vocabulary = new BytesDictionary();
  const items = new CellSplitter();
  let delimiter = declared;
  return {
    columns: [column],
    read([cells]) {
      delimiter ??= likelyDelimiter(cells);
      const usual = delimiter === undefined || delimiter === " " ? undefined : Buffer.from(delimiter);
      for (let i = 0; i < cells.count; i++) {
        const between = cells.isList(i) ? BETWEEN_ITEMS : usual;
        const { count } = between ? items.splitOn(cells, i, between) : items.splitOnAny(cells, i, SEPARATORS.words);
        for (let item = 0; item < count; item++) {
          if (items.start(item) < items.end(item))
            codes.push(vocabulary.intern(cells.bytes, items.start(item), items.end(item)));
        }
        offsets.push(codes.length);
      }
    },
    finish: (rows) => ({ column: finishList(offsets, codes, rows), vocabulary: vocabulary.texts(), delimiter }),
  };
}
