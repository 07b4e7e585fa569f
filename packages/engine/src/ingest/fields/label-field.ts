import { show } from "@hopgraph/gsl";
import { type Column, type DenseColumn, MASKED } from "../../columns/column.ts";
import { listOffsets, listValues } from "../../columns/growable.ts";
import { CellChunk, encodeSpans, LIST_ITEM_MARK } from "../cells/cells.ts";
import type { LabelSpec } from "../check-manifest.ts";
import type { FieldParser } from "./field-parser.ts";
import { checkAllOrNoneGiven, flagAt } from "./flag-columns.ts";
import { InvalidLabelError } from "./label-flags.ts";
import { missingTest } from "./label-markers.ts";
import { type EncodedLabels, encodeLabels, type LabelContext } from "./labels.ts";
import { finishList } from "./lists.ts";
import { stringField } from "./strings.ts";

interface LabelFieldParser extends FieldParser {
  finish(rows: number): {
    readonly column: Column;
    readonly vocabulary: EncodedLabels["classes"];
    readonly spec: LabelSpec;
  };
}

/** Columns of flags as one column, whose cells list them. */
function joinFlags(chunk: readonly CellChunk[], isMissing: (text: string) => boolean): CellChunk {
  const [{ count, origin, column, first }] = chunk;
  const texts = Array.from({ length: count }, (_, i) => {
    checkAllOrNoneGiven(chunk, i);
    const flags = chunk.map((cells) => (isMissing(cells.text(i)) ? undefined : flagAt(cells, i)));
    const gap = flags.indexOf(undefined);
    if (gap < 0) return flags.map(Number).join(" ");
    if (flags.every((flag) => flag === undefined)) return "";
    throw chunk[gap].errorAt(i, "this target is empty, and others of the row are not. Give all of them, or none.");
  });
  return new CellChunk(encodeSpans(texts), origin, column, first);
}

/** Replaces each row's cell by its class number, or by a list of them if a row may have several. */
function toColumn(column: DenseColumn, { codes, isMulti }: EncodedLabels): Column {
  const cells = column.values as Int32Array;
  if (!isMulti) {
    for (let row = 0; row < cells.length; row++) if (cells[row] >= 0) cells[row] = codes[cells[row]][0] ?? MASKED;
    return column;
  }
  const offsets = listOffsets();
  const values = listValues<Int32Array>(Int32Array);
  for (const cell of cells) {
    if (cell >= 0) for (const code of codes[cell]) values.push(code);
    offsets.push(values.length);
  }
  return finishList(offsets, values, cells.length);
}

/** Labels are read as text, since what a cell means shows only when all have been seen. */
export function labelField(spec: LabelSpec, context: LabelContext): LabelFieldParser {
  const texts = stringField(spec.column, { takesLists: true });
  const isMissing = missingTest(spec.missing);
  /** Where each chunk came from, and the row at which it starts. */
  const places: (Pick<CellChunk, "origin" | "column" | "first"> & { readonly row: number })[] = [];
  let names: string[] | undefined;
  let rows = 0;
  return {
    columns: spec.columns ?? [spec.column],
    read(chunk) {
      const cells = spec.columns ? joinFlags(chunk, isMissing) : chunk[0];
      const { origin, column, first, count } = cells;
      if (spec.columns && chunk.every((own) => typeof own.column === "string"))
        names ??= chunk.map((own) => String(own.column).trim());
      places.push({ origin, column, first, row: rows });
      rows += count;
      texts.read([cells]);
    },
    finish(count) {
      const { column, vocabulary } = texts.finish(count);
      const hasDecimalComma = places.some(({ origin }) => origin.numbers.hasDecimalComma);
      try {
        const encoded = encodeLabels(vocabulary, spec, { ...context, names, hasDecimalComma });
        return { column: toColumn(column, encoded), vocabulary: encoded.classes, spec: encoded.spec };
      } catch (error) {
        if (!(error instanceof InvalidLabelError)) throw error;
        const row = (column.values as Int32Array).indexOf(error.cell);
        const place = places.findLast((own) => own.row <= row) ?? places[0];
        const text = vocabulary[error.cell];
        const cell = new CellChunk(encodeSpans([text]), place.origin, place.column, place.first + row - place.row);
        throw cell.errorAt(0, `${show(text.replaceAll(LIST_ITEM_MARK, " ").trim())} ${error.message}`);
      }
    },
  };
}
