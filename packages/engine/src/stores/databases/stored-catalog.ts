import { type HopgraphError, show } from "@hopgraph/gsl";
import { type DatabaseAddress, graphName } from "../../connections/address.ts";
import { serverError } from "../../connections/failures.ts";
import { needsLaterFormat } from "../../versions/table-statistics.ts";
import type { CatalogData } from "../external/catalog.ts";

/** Of the catalog, and of all that it describes in a server, unless that store has a later one of its own. */
const FORMAT_VERSION = 2;

export const storeFailed = (address: DatabaseAddress, problem: string): HopgraphError =>
  serverError("STORE_FAILED", address, problem);

/** A graph that has nothing of the newest format is marked with the one before, so that earlier releases still open it. */
export function catalogText(catalog: CatalogData, newestFormat = FORMAT_VERSION): string {
  const isNewest = catalog.tables.some(needsLaterFormat);
  return JSON.stringify({ formatVersion: isNewest ? newestFormat : newestFormat - 1, ...catalog });
}

export function noGraphProblem(address: DatabaseAddress): string {
  const remedy =
    "Store one with hopgraph import, or name another with ?graph=. An import that was interrupted leaves none.";
  return `there is no graph named ${show(graphName(address))} here. ${remedy}`;
}

export function parseCatalog<Own>(
  address: DatabaseAddress,
  text: string | null | undefined,
  newestFormat = FORMAT_VERSION,
): CatalogData<Own> {
  if (!text) throw storeFailed(address, noGraphProblem(address));
  const { formatVersion, ...catalog } = JSON.parse(text);
  if (formatVersion <= newestFormat) return catalog;
  const problem = `the graph is stored in format version ${formatVersion}, which is newer than this Hopgraph reads (${newestFormat}).`;
  throw storeFailed(address, `${problem} Upgrade Hopgraph.`);
}

export function graphExistsError(address: DatabaseAddress): HopgraphError {
  const remedy = 'Name another with ?graph=, or use the option "replace".';
  return storeFailed(address, `a graph named ${show(graphName(address))} is already stored here. ${remedy}`);
}

export const graphReplacedError = (address: DatabaseAddress): HopgraphError =>
  storeFailed(address, "the graph has been replaced or removed since it was opened. Open it again.");
