import { resolve } from "node:path";
import { BadCell } from "../cells/cells.ts";
import { checkManifest } from "../check-manifest.ts";
import { UnknownEnd } from "../load-edges.ts";
import { loadInSession } from "../load-graph.ts";
import type { Manifest } from "../options.ts";
import type { Session } from "../sources/session.ts";
import type { Outline } from "./outline.ts";

/** How many cells a column may be guessed again for, before it is left out. */
const SECOND_CHANCES = 3;

/** Tells a column of the cell that loading refused, so that the next guess differs. Throws if no guess can mend it. */
async function learnFrom(bad: BadCell, { nodes, edges, label }: Outline, folder: string): Promise<void> {
  const { cells, at } = bad;
  const text = cells.text(at);
  const error = await bad.located();
  const path = resolve(folder, cells.origin.name);
  const keyed = nodes.flatMap((type) => type.tables);
  const tables = [...keyed.map(({ table }) => table), ...edges.map(({ table }) => table)];
  const ref = typeof cells.column === "string" ? cells.column.trim().toLowerCase() : cells.column;
  const column = tables
    .filter(({ parts }) => parts.some(({ file }) => file.path === path))
    .flatMap(({ columns }) => columns)
    .find(({ name, position, refusal }) => !refusal && (ref === position || ref === name?.toLowerCase()));
  if (!column || keyed.some(({ key }) => key === column)) throw error;
  const isNews = text === "" ? column.gaps === 0 : !column.distinct.has(text) && !column.markers.includes(text);
  const isEnd = edges.some(({ ends }) => ends.includes(column));
  if (bad instanceof UnknownEnd && !column.hasStrangers) column.hasStrangers = true;
  else if (isNews && column.laterCount < SECOND_CHANCES && (!isEnd || text === "")) column.add([text]);
  else if (isEnd || column === label) throw error;
  else column.refusal = error.message;
}

/** Loads a draft, and returns what loading noted; or, if a cell stopped it, nothing, having corrected the columns. */
export async function trialLoad(
  manifest: Manifest,
  outline: Outline,
  session: Session,
): Promise<readonly string[] | undefined> {
  try {
    return (await loadInSession(checkManifest(manifest, "The draft"), session)).summary.notes;
  } catch (error) {
    if (!(error instanceof BadCell)) throw error;
    await learnFrom(error, outline, session.folder);
    return undefined;
  }
}
