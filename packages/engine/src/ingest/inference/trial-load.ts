import { resolve } from "node:path";
import { invalidData } from "../../checks/errors.ts";
import { InvalidCellError } from "../cells/cells.ts";
import { checkManifest } from "../check-manifest.ts";
import { AmbiguousDateError } from "../fields/date-column.ts";
import { OverlappingMasksError } from "../fields/splits.ts";
import { UnknownEndpointError } from "../load-edges.ts";
import { loadInSession } from "../load-graph.ts";
import type { GraphManifest } from "../options.ts";
import type { LoadSession } from "../sources/load-session.ts";
import type { InferredGraph } from "./infer-graph.ts";

/** How many times a column's type may be guessed again before the column is left out. */
const MAX_RETRIES_PER_COLUMN = 3;

/**
 * Updates a column's profile with the cell that loading refused, so that the next guess differs. Throws if no guess can
 * help.
 */
async function reviseColumn(bad: InvalidCellError, graph: InferredGraph, folder: string): Promise<void> {
  const { nodes, edges, labels } = graph;
  const { cells, at } = bad;
  const text = cells.text(at);
  const error = await bad.withLocation();
  // Without its time, a table would show a model the future.
  if (bad instanceof AmbiguousDateError)
    throw invalidData(`${error.message} With init, give --file-format '{"dateOrder": ...}' with the right one.`);
  const path = resolve(folder, cells.origin.name);
  const keyed = nodes.flatMap((type) => type.tables);
  const tables = [...keyed.map(({ table }) => table), ...edges.map(({ table }) => table)];
  const ref = typeof cells.column === "string" ? cells.column.trim().toLowerCase() : cells.column;
  const column = tables
    .filter(({ parts }) => parts.some(({ file }) => file.path === path))
    .flatMap(({ columns }) => columns)
    .find(({ name, position, loadError }) => !loadError && (ref === position || ref === name?.toLowerCase()));
  if (!column || keyed.some(({ key }) => key === column)) throw error;
  if (bad instanceof OverlappingMasksError) throw error;
  const isUnseen = text === "" ? column.missing === 0 : !column.distinct.has(text) && !column.markers.includes(text);
  const isEnd = edges.some(({ ends }) => ends.includes(column));
  if (bad instanceof UnknownEndpointError && !column.hasUnknownIds) column.hasUnknownIds = true;
  else if (isUnseen && column.extraCellCount < MAX_RETRIES_PER_COLUMN && (!isEnd || text === "")) column.add([text]);
  else if (isEnd || labels.includes(column)) throw error;
  else column.loadError = error.message;
}

/** Loads a manifest and returns the load's notes. If a cell stops it, revises that column and returns undefined. */
export async function trialLoad(
  manifest: GraphManifest,
  graph: InferredGraph,
  session: LoadSession,
): Promise<readonly string[] | undefined> {
  try {
    return (await loadInSession(checkManifest(manifest, "The draft"), session)).summary.notes;
  } catch (error) {
    if (!(error instanceof InvalidCellError)) throw error;
    await reviseColumn(error, graph, session.folder);
    return undefined;
  }
}
