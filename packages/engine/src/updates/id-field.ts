import { type IdType, type Schema, show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { type Column, MASKED, wordsOf } from "../columns/column.ts";
import { GrowableArray, listOffsets, listValues } from "../columns/growable.ts";
import { readInteger } from "../ingest/cells/integers.ts";
import type { NodeSpec } from "../ingest/check-manifest.ts";
import { checkNotRounded, noteDoubtfulId } from "../ingest/fields/doubtful-ids.ts";
import type { FieldParser } from "../ingest/fields/field-parser.ts";
import { checkIdCells } from "../ingest/fields/ids.ts";
import { keyCells } from "../ingest/fields/keys.ts";
import type { ColumnRef } from "../ingest/options.ts";
import { type GraphReadSettings, unknownNodesRule } from "../ingest/read-settings.ts";
import { merged } from "../platform/merged.ts";
import { ACTIONS, type ParsedUpdate, type UpdatePart } from "./parsed-update.ts";

export interface IdFieldParser extends FieldParser {
  finish(): Column;
}

function integerIds(column: ColumnRef, type: string): IdFieldParser {
  const words = new GrowableArray<Int32Array>(Int32Array);
  return {
    columns: [column],
    takesIntegers: true,
    read([cells]) {
      const at = words.extend(2 * cells.count);
      if (cells.integers) return words.values.set(wordsOf(cells.integers), at);
      checkIdCells(cells);
      for (let i = 0; i < cells.count; i++) {
        if (readInteger(cells.bytes, cells.starts[i], cells.ends[i], words.values, at + 2 * i)) continue;
        const problem = `is not a 64-bit integer without leading zeros, as the ids of ${show(type)} are.`;
        throw cells.valueErrorAt(i, `${problem} For text ids, load it with idType "text".`);
      }
    },
    finish() {
      const values = new BigInt64Array(words.values.buffer, 0, words.length / 2);
      return { layout: "dense", values, size: 1, blank: MASKED };
    },
  };
}

/** With `notes`, doubtful ids are refused or noted. */
function textIds(columns: readonly ColumnRef[], isVerbatim: boolean, notes?: Set<string>): IdFieldParser {
  const offsets = listOffsets();
  const bytes = listValues<Uint8Array>(Uint8Array);
  return {
    columns,
    read(parts) {
      const cells = keyCells(parts, isVerbatim, notes);
      checkIdCells(cells);
      for (let i = 0; i < cells.count; i++) {
        if (notes) {
          checkNotRounded(cells, i);
          noteDoubtfulId(cells, i, notes);
        }
        const start = cells.starts[i];
        const end = cells.ends[i];
        const at = bytes.extend(end - start) - start;
        for (let byte = start; byte < end; byte++) bytes.values[at + byte] = cells.bytes[byte];
        offsets.push(bytes.length);
      }
    },
    finish: () => ({ layout: "list", offsets: offsets.view(), values: bytes.view() }),
  };
}

/** What an update knows of the vertex type whose ids a column holds. */
interface IdColumnType {
  readonly type: string;
  readonly idType: IdType;
  /** Whether its manifest gave the `idType`. */
  readonly isDeclared: boolean;
  readonly isEnd: boolean;
  /** What adds a vertex for an unknown id, if anything does. */
  readonly addedBy?: "row" | "edge";
}

/** One for each column of ids in a table of an update. `unknownNodes` is the update's own rule. */
export function idColumnTypes(
  schema: Schema,
  readings: GraphReadSettings,
  { action, type: own }: Pick<UpdatePart, "action" | "type">,
  unknownNodes?: ParsedUpdate["unknownNodes"],
): IdColumnType[] {
  const types = ACTIONS[action] === "nodes" ? [own] : [schema.edges[own].from, schema.edges[own].to];
  return types.map((type) => {
    const isAdded = action === "edges" && unknownNodesRule(readings, own, type, unknownNodes) === "add";
    const addedBy = action === "nodes" ? "row" : isAdded ? "edge" : undefined;
    const isDeclared = (readings.nodes[type].spec as NodeSpec).idType !== undefined;
    return { type, idType: schema.nodes[type].idType, isDeclared, isEnd: ACTIONS[action] !== "nodes", addedBy };
  });
}

/** Parses ids without resolving them to indices, since reading an update must not touch the graph. */
export function idField(columns: readonly ColumnRef[], of: IdColumnType, notes: Set<string>): IdFieldParser {
  const isChecked = of.addedBy !== undefined && !of.isDeclared;
  if (of.idType === "int" && columns.length > 1)
    throw invalidData(
      `A composite key gives text ids, and those of ${show(of.type)} are integers. Load it with idType "text".`,
    );
  const field =
    of.idType === "int"
      ? integerIds(columns[0], of.type)
      : textIds(columns, of.isDeclared, isChecked ? notes : undefined);
  // A cell that format.missing lists may be the id of a vertex's row, but at an edge's end it is empty.
  return merged(field, { readsIds: !of.isEnd });
}
