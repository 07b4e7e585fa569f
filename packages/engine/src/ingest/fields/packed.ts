import { CellSplitter } from "../cells/cell-splitter.ts";
import { CellChunk } from "../cells/cells.ts";
import type { ColumnRef } from "../options.ts";
import type { FieldParser } from "./field-parser.ts";

const SPACE = 32;

/** An attribute in a packed column. A vector may take one field for each of its `size` components. */
export interface PackedAttribute {
  readonly field: FieldParser;
  readonly size: number;
}

/** GraphLearn's form: one column whose fields are the attributes in order. Each attribute reads its part as a cell. */
export function packedField(column: ColumnRef, delimiter: string, parts: readonly PackedAttribute[]): FieldParser {
  const items = new CellSplitter();
  const between = Buffer.from(delimiter);
  const totalSize = parts.reduce((sum, { size }) => sum + size, 0);
  return {
    columns: [column],
    read([cells]) {
      const { bytes, count } = cells;
      const spans = parts.map(() => ({ bytes, starts: new Int32Array(count), ends: new Int32Array(count) }));
      for (let i = 0; i < count; i++) {
        if (cells.isEmpty(i)) continue;
        const found = items.splitOn(cells, i, between).count;
        if (found !== totalSize && found !== parts.length) {
          const remedy = 'Correct the cell, "attrs" or packed.delimiter.';
          throw cells.errorAt(
            i,
            `there are ${found} fields between "${delimiter}", but "attrs" needs ${totalSize}. ${remedy}`,
          );
        }
        for (let part = 0, item = 0; part < parts.length; part++, item++) {
          spans[part].starts[i] = items.start(item);
          // With spaces for its delimiters, a run of fields reads as one vector.
          for (const last = item + (found === totalSize ? parts[part].size : 1) - 1; item < last; item++)
            bytes.fill(SPACE, items.end(item), items.start(item + 1));
          spans[part].ends[i] = items.end(item);
        }
      }
      for (const [part, { field }] of parts.entries())
        field.read([new CellChunk(spans[part], cells.origin, cells.column, cells.first)]);
    },
  };
}
