import { bytesOf } from "../../columns/bytes.ts";
import { MASKED } from "../../columns/column.ts";
import type { Vocabulary } from "../../columns/vocabulary.ts";
import { attrKey } from "../../tables/tables.ts";
import type { CatalogTable } from "../external/catalog.ts";
import type { ColumnLayout } from "../external/cells.ts";
import { valueIn } from "./cypher.ts";
import { type ReturnedId, type RowNumbering, returnedId } from "./internal-ids.ts";
import { type Neo4jCatalog, type PropertyMapping, sourceOf, type TableMapping } from "./layout.ts";

/** One column of a row `x`, whose ends are `a` and `b` if it is an edge. */
export interface PropertyDecoder {
  readonly expression: string;
  /** Empty for a value that does not fit the column. It is valid until the next call. */
  cell(value: unknown): Buffer;
}

const EMPTY = Buffer.alloc(0);

function dense({ key, type, size = 1 }: ColumnLayout): PropertyDecoder["cell"] {
  const values = new (type === "float64" ? Float64Array : type === "int32" ? Int32Array : Float32Array)(size);
  const bytes = bytesOf(values);
  return (value) => {
    // As in memory, a missing weight is NaN.
    const given = (Array.isArray(value) ? value : [value ?? Number.NaN]) as number[];
    if (given.length !== size) return EMPTY;
    values.set(given);
    // A row may lack some of its targets.
    if (key === "label")
      return values.some((own) => Math.abs(own) === Infinity) || values.every(Number.isNaN) ? EMPTY : bytes;
    return key === "weight" || values.every(Number.isFinite) ? bytes : EMPTY;
  };
}

function integer(): PropertyDecoder["cell"] {
  const values = new BigInt64Array(1);
  const bytes = bytesOf(values);
  return (text) => {
    if (text === null) return EMPTY;
    values[0] = BigInt(text as string);
    return bytes;
  };
}

/** A term that has appeared since the graph was opened has no code, and so is missing. */
const codes =
  (vocabulary: Vocabulary): PropertyDecoder["cell"] =>
  (value) =>
    bytesOf(Int32Array.from([value].flat().flatMap((term) => vocabulary.codeOf(term as string) ?? [])));

function sparse({ weights, ...field }: PropertyMapping, size: number): PropertyDecoder {
  const amounts = weights === undefined ? "null" : valueIn("x", { property: weights, form: "vector" });
  return {
    expression: `[${valueIn("x", field)}, ${amounts}]`,
    cell(value) {
      const [indices, given] = value as (number[] | null)[];
      if (!indices?.every((index) => index >= 0 && index < size)) return EMPTY;
      const bytes = bytesOf(Int32Array.from(indices));
      if (weights === undefined) return bytes;
      return given?.length === indices.length ? Buffer.concat([bytes, bytesOf(Float32Array.from(given))]) : EMPTY;
    },
  };
}

/** An edge's `src` or `dst`. It is empty if that node has been added since the graph was opened. */
export function endDecoder(kind: ColumnLayout, { ids }: TableMapping, numbering: RowNumbering): PropertyDecoder {
  const cell = dense(kind);
  return {
    expression: returnedId(kind.key === "src" ? "id(a)" : "id(b)", ids),
    cell(id) {
      const index = numbering.indexOf(id as ReturnedId);
      return index === MASKED ? EMPTY : cell(index);
    },
  };
}

export function propertyDecoder(catalog: Neo4jCatalog, table: CatalogTable, kind: ColumnLayout): PropertyDecoder {
  const { key } = kind;
  const field = sourceOf(catalog, table).fields[key];
  const vocabulary = catalog.vocabularies(table).get(key);
  const expression = valueIn("x", field);
  if (vocabulary) return { expression, cell: codes(vocabulary) };
  if (field.form === "text") return { expression, cell: (text) => Buffer.from((text as string | null) ?? "") };
  if (kind.type === "int64") return { expression: `toString(${expression})`, cell: integer() };
  if (field.form !== "indices") return { expression, cell: dense(kind) };
  return sparse(field, Object.entries(table.facts.attrs).find(([name]) => attrKey(name) === key)?.[1].size ?? 0);
}
