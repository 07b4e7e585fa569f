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
import { atOnce } from "./pace.ts";
import { checkKeys, checkOption } from "./runtime/dataset-options.ts";
import { loadStrategy } from "./stores/custom-strategy.ts";
import { GraphFolder, holdsGraph } from "./stores/folder/graph-folder.ts";
import { AppliedKeys } from "./stores/memory/applied-keys.ts";
import { Chain } from "./stores/memory/chain.ts";
import { Derived } from "./stores/memory/derived.ts";
import { stateOf } from "./stores/memory/graph-image.ts";
import { MemoryVersions } from "./stores/memory/memory-versions.ts";
import { Stamps } from "./stores/memory/stamps.ts";

/** Larger than any manifest, and small enough that a table given by mistake is refused at once. */
const LARGEST_MANIFEST = 16 << 20;

/** Checks the options, and gives the module of each custom strategy. */
async function strategiesIn(options: LoadOptions): Promise<Map<string, string>> {
  checkKeys(options, ["signal", "onProgress", "strategies"]);
  checkOption("signal", options.signal, "an AbortSignal", options.signal instanceof AbortSignal);
  checkOption("onProgress", options.onProgress, "a function", typeof options.onProgress === "function");
  const urlOf = (module: string | URL): string => pathToFileURL(pathOf(module)).href;
  const strategies = new Map(Object.entries(options.strategies ?? {}).map(([name, module]) => [name, urlOf(module)]));
  for (const [name, url] of strategies) await loadStrategy(name, url);
  return strategies;
}

export async function loadIntoMemory<G extends GraphTypes>(
  spec: GraphSpec,
  folder: string,
  options: LoadOptions,
): Promise<Graph<G>> {
  const strategies = await strategiesIn(options);
  const { tables, readings, summary } = await loadGraph(spec, folder, options);
  const state = {
    derived: new Derived(tables, strategies),
    readings,
    keys: new AppliedKeys(),
    stamps: Stamps.ofLoaded(tables),
  };
  return new Graph(new MemoryVersions(Chain.of(state)), summary);
}

async function openStored(path: string, options: LoadOptions): Promise<Graph> {
  const strategies = await strategiesIn(options);
  const { folder, image, records } = await GraphFolder.open(path, { signal: options.signal });
  const chain = atOnce(Chain.of(stateOf(image, strategies)).replay(records));
  return new Graph(new MemoryVersions(chain, folder), { edges: {}, notes: [] });
}

/**
 * Opens the folder of a stored graph, or loads the graph that a JSON or YAML manifest describes. Paths in a manifest
 * start from its own folder.
 *
 * @example
 * await using g = await openGraph("data/cora.json");
 */
export async function openGraph(location: string | URL, options: LoadOptions = {}): Promise<Graph> {
  checkOption("location", location ?? null, "a path", typeof location === "string" || location instanceof URL);
  const name = pathOf(location);
  const path = resolve(name);
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isDirectory() && holdsGraph(path)) return openStored(name, options);
  if (!stats?.isFile() || stats.size > LARGEST_MANIFEST) {
    const problem = stats
      ? `this ${stats.isDirectory() ? "folder holds no stored graph" : "is not a manifest"}`
      : "no such file";
    throw new HopgraphError(
      "UNREADABLE_FILE",
      `${name}: ${problem}. Give the path of a JSON or YAML file with "nodes" and "edges", or of a stored graph.`,
    );
  }
  return loadIntoMemory(await readManifest({ path, name }), dirname(path), options);
}
