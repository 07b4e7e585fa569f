import { resolve } from "node:path";
import { HopgraphError, type Schema, withCommas } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import { groupBy } from "../../platform/group-by.ts";
import type { CellChunk, InvalidCellError } from "../cells/cells.ts";
import { type RefusedCell, RefusedCells } from "../cells/refused-cells.ts";
import { checkManifest } from "../check-manifest.ts";
import { AmbiguousDateError } from "../fields/date-column.ts";
import { OverlappingMasksError } from "../fields/splits.ts";
import { UnknownEndpointError } from "../load-edges.ts";
import { loadInSession } from "../load-graph.ts";
import type { GraphManifest, LoadOptions } from "../options.ts";
import { LoadSession } from "../sources/load-session.ts";
import type { ColumnProfile } from "./column-profile.ts";
import type { InferredGraph } from "./infer-graph.ts";

/** How many times a column's type may be guessed again before the column is left out. */
const MAX_RETRIES_PER_COLUMN = 3;

/** Finds the column of the graph that a cell is in. */
function columnFinder(
  { nodes, edges }: InferredGraph,
  folder: string,
): (cells: CellChunk) => ColumnProfile | undefined {
  const tables = new Set([...nodes.flatMap((type) => type.tables), ...edges].map(({ table }) => table));
  const parts = [...tables].flatMap(({ parts, columns }) => {
    const usable = columns.filter(({ loadError }) => !loadError);
    const byName = groupBy(usable, ({ name }) => name?.toLowerCase());
    const byPosition = groupBy(usable, ({ position }) => position);
    return parts.map(({ file }) => ({ path: resolve(folder, file.path), byName, byPosition }));
  });
  const byPath = groupBy(parts, ({ path }) => path);
  return ({ origin, column }) =>
    byPath
      .get(resolve(folder, origin.name))
      ?.flatMap(
        ({ byName, byPosition }) =>
          (typeof column === "string" ? byName.get(column.trim().toLowerCase()) : byPosition.get(column)) ?? [],
      )[0];
}

/** The error for a cell that no other guess can help with. */
async function finalError(bad: InvalidCellError): Promise<Error> {
  const error = await bad.withLocation();
  if (!(bad instanceof AmbiguousDateError)) return error;
  return invalidData(`${error.message} With init, give --file-format '{"dateOrder": ...}' with the right one.`);
}

/**
 * Updates the profile of each column with the first of its cells that loading refused, so that the next guess differs.
 * Throws if no guess can help with the first of all. The others may follow from it, so the next load judges those.
 */
async function reviseColumns(refused: readonly RefusedCell[], graph: InferredGraph, folder: string): Promise<void> {
  const columnOf = columnFinder(graph, folder);
  const keys = new Set(graph.nodes.flatMap(({ tables }) => tables.map(({ key }) => key)));
  const ends = new Set(graph.edges.flatMap((edge) => edge.ends));
  const labels = new Set(graph.labels);
  const leftOut: [ColumnProfile, InvalidCellError][] = [];

  /** Returns false if no guess can help. */
  function revise(column: ColumnProfile, { error, text }: RefusedCell): boolean {
    // Without its time, a table would show a model the future.
    if (keys.has(column) || error instanceof AmbiguousDateError || error instanceof OverlappingMasksError) return false;
    const isUnseen = text === "" ? column.missing === 0 : !column.distinct.has(text) && !column.markers.includes(text);
    const isEnd = ends.has(column);
    if (error instanceof UnknownEndpointError && !column.hasUnknownIds) column.hasUnknownIds = true;
    else if (isUnseen && column.extraCellCount < MAX_RETRIES_PER_COLUMN && (!isEnd || text === "")) column.add([text]);
    else if (isEnd || labels.has(column)) return false;
    else leftOut.push([column, error]);
    return true;
  }

  const revised = new Set<ColumnProfile>();
  let areIdsComplete = true;
  for (const cell of refused) {
    const column = columnOf(cell.error.cells);
    // An id may seem unknown only because a column of ids before it was not read to its end.
    if (cell.error instanceof UnknownEndpointError) {
      if (!areIdsComplete) continue;
    } else if (!column || keys.has(column) || ends.has(column)) areIdsComplete = false;
    if (column && revised.has(column)) continue;
    if (column && revise(column, cell)) revised.add(column);
    else if (cell === refused[0]) throw await finalError(cell.error);
  }
  // The last row first, so that one reading of a file finds the lines of them all.
  const ordinalOf = ({ cells, at }: InvalidCellError): number => cells.first + at;
  for (const [column, error] of leftOut.sort(([, a], [, b]) => ordinalOf(b) - ordinalOf(a)))
    column.loadError = (await error.withLocation()).message;
}

export interface TrialOptions extends Pick<LoadOptions, "signal" | "onProgress"> {
  /** Where the manifest's paths start. */
  readonly folder: string;
  /** Roughly how many rows of each table are read. Default: all. */
  readonly maxRows?: number;
}

interface TrialResult {
  readonly schema: Schema;
  /** How many rows were read for each type. */
  readonly rows: ReadonlyMap<string, number>;
  /** Whether some table was not read to its end. */
  readonly isPartial: boolean;
  readonly notes: readonly string[];
}

/** Loads a manifest. If that refuses cells, revises their columns and returns undefined. */
export async function trialLoad(
  manifest: GraphManifest,
  graph: InferredGraph,
  { folder, maxRows = Number.POSITIVE_INFINITY, signal, onProgress }: TrialOptions,
): Promise<TrialResult | undefined> {
  const refused = new RefusedCells();
  const rows = new Map<string, number>();
  const count: LoadOptions["onProgress"] = (progress) => {
    rows.set(progress.type, progress.rows);
    onProgress?.(progress);
  };
  using session = new LoadSession(folder, { signal, onProgress: count }, maxRows, refused);
  try {
    const { tables, summary } = await loadInSession(checkManifest(manifest, "The draft"), session);
    const isPartial = [...rows.values()].some((read) => read >= maxRows);
    const limit = `The tables are large, so only the first ${withCommas(maxRows)} rows of each were checked.`;
    return {
      schema: tables.schema,
      rows,
      isPartial,
      notes: [...(isPartial ? [limit] : []), ...summary.notes],
    };
  } catch (error) {
    signal?.throwIfAborted();
    // A fault of the data that comes after a refused cell is met again by the next load.
    if (!(error instanceof HopgraphError && refused.all.length > 0)) refused.add(error);
    await reviseColumns(refused.all, graph, folder);
    return undefined;
  }
}
