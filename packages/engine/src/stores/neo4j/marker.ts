import { show } from "@hopgraph/gsl";
import type { DatabaseAddress } from "../../connections/address.ts";
import { serverError } from "../../connections/failures.ts";
import { storeFailed } from "../databases/stored-catalog.ts";
import { type CypherStatement, quoted } from "./cypher.ts";

/** The label of the one node that each import adds to the graph's own. */
export const MARKER = "HopgraphImport";

/** As the name of a graph: everything in the database. */
export const WHOLE_DATABASE = "*";

/** Labels and relationship types. */
export interface Neo4jLabelsAndTypes {
  readonly labels: readonly string[];
  readonly types: readonly string[];
}

/** It is written before anything else and names what may hold the import's rows, so an interrupted import can be removed. */
export interface ImportMarker extends Neo4jLabelsAndTypes {
  readonly node: number;
  readonly graph: string;
  readonly tag: string;
  readonly indexes: readonly string[];
  /** Whether the import ended well, which is when it gets its catalog. */
  readonly isWhole: boolean;
  /** Only of the graph that was asked for. */
  readonly catalog: string | null;
}

export const markersStatement = (graph?: string): CypherStatement => ({
  text: `MATCH (m:${MARKER}) RETURN m { .graph, .tag, .labels, .types, .indexes, node: id(m), isWhole: m.catalog IS NOT NULL,
  catalog: CASE WHEN $graph IS NULL OR m.graph = $graph THEN m.catalog END } AS marker`,
  values: { graph: graph ?? null },
});

/** One list, of the rows of each label and then of each type. Neo4j keeps these counts, so no row is read. */
export function countsStatement({ labels, types }: Neo4jLabelsAndTypes): CypherStatement {
  const patterns = [...labels.map((name) => `(:${quoted(name)})`), ...types.map((name) => `()-[:${quoted(name)}]->()`)];
  return { text: `RETURN [${patterns.map((pattern) => `COUNT { ${pattern} }`).join(", ")}]` };
}

export function unfinishedError(address: DatabaseAddress, { graph }: ImportMarker): Error {
  const problem = `the import of the graph ${show(graph)} was interrupted, or is still running.`;
  return storeFailed(address, `${problem} Wait for it, or import again with the option "replace".`);
}

/** An index is 32 bits wide, and so is the extent that follows the greatest. */
export function extentAfter(address: DatabaseAddress, greatest: number, name: string): number {
  if (greatest < 2 ** 31 - 1) return greatest + 1;
  const problem = `Neo4j's own ids in ${show(name)} reach ${greatest}, and Hopgraph takes them only below 2^31 - 1.`;
  throw serverError("UNSUPPORTED", address, `${problem} Copy the part that you need into a new database.`);
}
