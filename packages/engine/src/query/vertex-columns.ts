import type { Data } from "apache-arrow";
import type { HomogeneousView } from "../algorithms/homogeneous-view.ts";
import { dictionaryData, encodeTexts, numberData, validityOf } from "../batch/arrow-data.ts";
import { idData } from "../batch/to-arrow.ts";
import type { Column } from "../columns/column.ts";
import { idText } from "../columns/text-column.ts";
import type { GraphStore } from "../stores/store.ts";

/** The ids of some vertices, null where masked. If the view mixes integer and text ids, all are text. */
export async function vertexIdData(
  { lookups }: GraphStore,
  view: HomogeneousView,
  vertices: Int32Array,
): Promise<Data> {
  const read = async (type: string): Promise<Column> =>
    (await lookups.rows({ of: "nodes", type }, view.indexIn(type, vertices), [])).ids as Column;
  const columns = await Promise.all(view.types.map(read));
  const valid = validityOf(vertices.length, (row) => vertices[row] >= 0);
  if (columns.length === 1) return idData(columns[0], valid);
  const owners = [...view.typesOf(vertices)].map((type) => columns[Math.max(type, 0)]);
  if (columns.every(({ layout }) => layout === "dense")) {
    const ids = BigInt64Array.from(owners, ({ values }, row) => values[row] as bigint);
    return numberData(ids, valid);
  }
  return encodeTexts(owners.map(idText), valid);
}

/** The type of each vertex; undefined if the view has only one type. */
export function vertexTypeData(view: HomogeneousView, vertices: Int32Array): Data | undefined {
  if (view.types.length === 1) return undefined;
  const valid = validityOf(vertices.length, (row) => vertices[row] >= 0);
  return dictionaryData(view.typesOf(vertices), view.types, valid);
}
