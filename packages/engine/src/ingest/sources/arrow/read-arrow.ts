import { messageOf } from "@hopgraph/gsl";
import { DataType, type Field, type RecordBatch, type Table, type Vector } from "apache-arrow";
import { CellChunk, type CellChunkStream, encodeSpans } from "../../cells/cells.ts";
import { type ColumnRequest, columnPositions } from "../source-columns.ts";
import { cellsFromValues, integerSpans, ROWS_PER_CHUNK, typedOrigin } from "../typed-values.ts";
import { checkFieldType, durationUnit, isMoment, isText, timeOfDayUnit, valueType } from "./field-types.ts";
import { converterOf, valueAt } from "./plain-values.ts";
import { headerWithIndex, type RangeIndex, rangeIndexOf, rangeIndexSpans } from "./range-index.ts";

/** An Arrow table, or a file that is read a batch at a time. */
export interface ArrowBatches {
  readonly fields: readonly Field[];
  readonly batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>;
  readonly index?: RangeIndex;
}

/** Reads `length` rows of a batch from `from` on, of which the first is row `first` of the table. */
type ColumnReader = (batch: RecordBatch, from: number, length: number, first: number) => CellChunk;

export function batchesOfTable({ schema, batches, numRows }: Table): ArrowBatches {
  const index = rangeIndexOf(schema.metadata);
  return { fields: schema.fields, batches, index: index?.rows === numRows ? index : undefined };
}

export const arrowHeader = ({ fields, index }: ArrowBatches): string[] => headerWithIndex(fields, index);

/** The reader of requested column number `c`, which is at `position`. */
function columnReader(
  { name, header, field }: { name: string; header: readonly string[]; field: Field },
  position: number,
  wanted: ColumnRequest,
  c: number,
): ColumnReader {
  checkFieldType(name, field);
  const type = valueType(field.type);
  const origin = {
    // A declared decimal mark is that of text, not of numbers that are written as text here.
    ...typedOrigin(name, isText(type) ? wanted.format : {}),
    header,
    holdsDates: isMoment(type),
    unit: durationUnit(type) ?? timeOfDayUnit(type),
  };
  const options = { takesFloats: wanted.takesFloats[c], spellsDates: wanted.spellsDates };
  const convert = converterOf(field, options);
  return (batch, from, length, first) => {
    const vector = batch.getChildAt(position) as Vector;
    if (wanted.takesIntegers?.[c] && DataType.isInt(vector.type) && vector.nullCount === 0) {
      const whole = vector.slice(from, from + length).toArray();
      if (whole instanceof BigInt64Array) return new CellChunk(integerSpans(whole), origin, field.name, first);
      return cellsFromValues([...whole], wanted, c, origin, field.name, first);
    }
    const values: unknown[] = [];
    try {
      for (let i = 0; i < length; i++) values.push(valueAt(vector, from + i, convert, options));
    } catch (cause) {
      throw new CellChunk(encodeSpans([""]), origin, field.name, first + values.length).errorAt(0, messageOf(cause));
    }
    return cellsFromValues(values, wanted, c, origin, field.name, first);
  };
}

/** The wanted columns of Arrow record batches. Timestamps and dates come as epoch milliseconds. */
export async function* readArrow(name: string, table: ArrowBatches, wanted: ColumnRequest): CellChunkStream {
  const { fields, index } = table;
  const { columns, chunk = ROWS_PER_CHUNK } = wanted;
  const header = arrowHeader(table);
  const readers = columnPositions(columns, { name, header, width: header.length }).map((position, c): ColumnReader => {
    if (!index || position < fields.length)
      return columnReader({ name, header, field: fields[position] }, position, wanted, c);
    const origin = { ...typedOrigin(name, {}), header };
    return (_batch, _from, length, first) =>
      new CellChunk(rangeIndexSpans(index, first, length), origin, index.name, first);
  });
  let first = 0;
  for await (const batch of table.batches) {
    for (let from = 0; from < batch.numRows; from += chunk) {
      const length = Math.min(chunk, batch.numRows - from);
      yield readers.map((read) => read(batch, from, length, first));
      first += length;
    }
  }
}
