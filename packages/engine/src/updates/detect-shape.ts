import { show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import type { TableReadSettings } from "../ingest/read-settings.ts";
import type { TableShape } from "../ingest/sources/header.ts";
import { isIdName } from "../ingest/sources/layout.ts";
import type { SourcePart } from "../ingest/sources/open-source.ts";
import type { UpdateTable } from "./check-update.ts";
import { expectedColumns, expectedFields, idKeys } from "./expected-fields.ts";
import { matchByName } from "./find-columns.ts";

/**
 * The shape of one source of an update. With text ids, a file's first row could be a header or data, so it counts as a
 * header only if its names are known.
 */
export async function detectShape(
  source: SourcePart,
  { action, format }: UpdateTable,
  settings: TableReadSettings,
  areText: boolean,
): Promise<TableShape> {
  const fields = expectedFields(settings, action);
  const keys = idKeys(action);
  const expected = expectedColumns(fields, action);
  const shape = await source.shape(expected, format?.header);
  const { header, width, isHeaderDoubtful } = shape;
  if (!source.isText || !header || !areText || format?.header) return shape;
  const named = matchByName(fields, header);
  const isKnown = keys.every((key) => named.has(key)) || [...named.keys()].some((key) => !keys.includes(key));
  if (isKnown || header.slice(0, keys.length).every(isIdName) || (width > keys.length && !isHeaderDoubtful))
    return shape;
  // A header misread as a row to remove or set matches nothing and is refused. Misread as a row to add, it would stay.
  if (!settings.header || (action !== "nodes" && action !== "edges")) return source.shape(expected, false);
  const remedy = `Head the file ${show(keys.join(","))}, or set format.header.`;
  throw invalidData(`${source.name}: the first row, ${show(header.join(" "))}, may be a header or data. ${remedy}`);
}
