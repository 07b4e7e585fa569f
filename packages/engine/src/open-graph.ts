import { stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type GraphTypes, HopgraphError } from "@hopgraph/gsl";
import { Graph } from "./graph.ts";
import type { GraphSpec } from "./ingest/check-manifest.ts";
import { loadGraph } from "./ingest/load-graph.ts";
import type { LoadOptions } from "./ingest/options.ts";
import { readManifest } from "./ingest/read-manifest.ts";
import { pathOf } from "./ingest/sources/find-files.ts";
import { checkKeys, checkOption } from "./runtime/dataset-options.ts";
import { loadStrategy } from "./stores/custom-strategy.ts";
import { MemoryStore } from "./stores/memory/memory-store.ts";

/** Larger than any manifest, and small enough that a table given by mistake is refused at once. */
const LARGEST_MANIFEST = 16 << 20;

export async function loadIntoMemory<G extends GraphTypes>(
  spec: GraphSpec,
  folder: string,
  options: LoadOptions,
): Promise<Graph<G>> {
  checkKeys(options, ["signal", "onProgress", "strategies"]);
  checkOption("signal", options.signal, "an AbortSignal", options.signal instanceof AbortSignal);
  checkOption("onProgress", options.onProgress, "a function", typeof options.onProgress === "function");
  const urlOf = (module: string | URL): string => pathToFileURL(pathOf(module)).href;
  const strategies = new Map(Object.entries(options.strategies ?? {}).map(([name, module]) => [name, urlOf(module)]));
  for (const [name, url] of strategies) await loadStrategy(name, url);
  const { tables, summary } = await loadGraph(spec, folder, options);
  return new Graph(new MemoryStore(tables, strategies), summary);
}

/**
 * Opens the graph that a JSON or YAML manifest describes. Paths in it start from its own folder.
 *
 * @example
 * await using g = await openGraph("data/cora.json");
 */
export async function openGraph(location: string | URL, options: LoadOptions = {}): Promise<Graph> {
  checkOption("location", location ?? null, "a path", typeof location === "string" || location instanceof URL);
  const name = pathOf(location);
  const path = resolve(name);
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile() || stats.size > LARGEST_MANIFEST) {
    const problem = stats ? "this is not a manifest" : "no such file";
    throw new HopgraphError(
      "UNREADABLE_FILE",
      `${name}: ${problem}. Give the path of a JSON or YAML file with "nodes" and "edges".`,
    );
  }
  return loadIntoMemory(await readManifest({ path, name }), dirname(path), options);
}
