import { Cells } from "../cells/cells.ts";
import { Items } from "../cells/items.ts";
import type { ColumnRef } from "../options.ts";
import type { Field } from "./field.ts";

const SPACE = 32;

/** An attribute in a packed column. A vector may take one field for each of its `size` components. */
export interface PackedPart {
  readonly field: Field;
  readonly size: number;
}

/** GraphLearn's form: one column whose fields are the attributes in order. Each attribute reads its part as a cell. */
export function packedField(column: ColumnRef, delimiter: string, parts: readonly PackedPart[]): Field {
  const items = new Items();
  const between = Buffer.from(delimiter);
  const spread = parts.reduce((sum, { size }) => sum + size, 0);
  return {
    columns: [column],
    read([cells]) {
      const { bytes, count } = cells;
      const spans = parts.map(() => ({ bytes, starts: new Int32Array(count), ends: new Int32Array(count) }));
      for (let i = 0; i < count; i++) {
        if (cells.isEmpty(i)) continue;
        const found = items.delimited(cells, i, between).count;
        if (found !== spread && found !== parts.length) {
          const remedy = 'Correct the cell, "attrs" or packed.delimiter.';
          throw cells.bad(
            i,
            `there are ${found} fields between "${delimiter}", but "attrs" needs ${spread}. ${remedy}`,
          );
        }
        for (let part = 0, item = 0; part < parts.length; part++, item++) {
          spans[part].starts[i] = items.start(item);
          // With spaces for its delimiters, a run of fields reads as one vector.
          for (const last = item + (found === spread ? parts[part].size : 1) - 1; item < last; item++)
            bytes.fill(SPACE, items.end(item), items.start(item + 1));
          spans[part].ends[i] = items.end(item);
        }
      }
      for (const [part, { field }] of parts.entries())
        field.read([new Cells(spans[part], cells.origin, cells.column, cells.first)]);
    },
  };
}
