import { realpath, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { GraphTypes } from "@hopgraph/gsl";
import { ignore } from "../async/ignore.ts";
import { runToEnd } from "../async/time-slicer.ts";
import { unlessAborted } from "../async/unless-aborted.ts";
import { checkKeys, checkOption, parseByteCount } from "../checks/check-options.ts";
import { invalidArgument, unreadableFile } from "../checks/errors.ts";
import { isUrl, parseAddress } from "../connections/address.ts";
import { GraphFolder, holdsGraph } from "../format/graph-folder.ts";
import { DerivedIndexes } from "../indexes/derived-indexes.ts";
import type { GraphSpec } from "../ingest/check-manifest.ts";
import { loadGraph } from "../ingest/load-graph.ts";
import type { LoadOptions, OpenOptions } from "../ingest/options.ts";
import { readManifest } from "../ingest/read-manifest.ts";
import { pathOf } from "../ingest/sources/find-files.ts";
import type { LoadSummary } from "../ingest/summary.ts";
import { checkEncoders, TextEncoders } from "../ingest/text/text-encoders.ts";
import { loadStrategy } from "../sampling/custom-strategy.ts";
import { ExternalVersions, type OpenedStore } from "../stores/external/external-versions.ts";
import { MemoryVersions } from "../stores/memory/memory-versions.ts";
import { DATABASES } from "../stores/registry.ts";
import { fromDiskImage, type StoredGraphDescription } from "../versions/graph-image.ts";
import { IdempotencyKeys } from "../versions/idempotency-keys.ts";
import { VersionStamps } from "../versions/stamps.ts";
import type { TableStatistics } from "../versions/table-statistics.ts";
import { VersionedGraph } from "../versions/versioned-graph.ts";
import { Graph } from "./graph.ts";

/** Larger than any manifest, and small enough that a table given by mistake is refused at once. */
const MAX_MANIFEST_BYTES = 16 << 20;

/** For the attributes of a database, unless `memory` says otherwise. */
const CACHE_BYTES = 256e6;
/** A smaller value was probably meant as megabytes. */
const MIN_MEMORY_BYTES = 2 ** 14;

/** Checks the options, and gives the module of each custom strategy. */
async function loadCustomStrategies(options: LoadOptions): Promise<Map<string, string>> {
  checkKeys(options, ["signal", "onProgress", "strategies", "encoders"]);
  checkEncoders(options.encoders);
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
  const strategies = await loadCustomStrategies(options);
  const encoders = new TextEncoders(options.encoders);
  const { tables, readings, summary } = await loadGraph(spec, folder, options, encoders);
  const derived = new DerivedIndexes(tables, strategies);
  const state = { derived, readings, keys: new IdempotencyKeys(), stamps: VersionStamps.ofLoaded(tables) };
  return new Graph(new MemoryVersions(VersionedGraph.of(state)), summary, encoders);
}

function summaryOf(
  types: readonly { type: string; facts: TableStatistics }[],
  notes: readonly string[] = [],
): LoadSummary {
  const locality = types.flatMap(({ type, facts }) => (facts.locality ? [[type, facts.locality]] : []));
  return { edges: {}, notes, ...(locality.length > 0 && { locality: Object.fromEntries(locality) }) };
}

async function openStored(path: string, options: LoadOptions): Promise<Graph> {
  const strategies = await loadCustomStrategies(options);
  const { folder, image, records } = await GraphFolder.open(path, { signal: options.signal });
  const latest = runToEnd(VersionedGraph.of(fromDiskImage(image, strategies)).replay(records));
  const types = Object.entries((image.description as StoredGraphDescription).edges);
  return new Graph(
    new MemoryVersions(latest, folder),
    summaryOf(types.map(([type, { facts }]) => ({ type, facts }))),
    new TextEncoders(options.encoders),
  );
}

async function openRemote(open: () => Promise<OpenedStore>, options: LoadOptions): Promise<Graph> {
  const strategies = await loadCustomStrategies(options);
  const { signal } = options;
  signal?.throwIfAborted();
  const opening = open().then(async (opened) => ({ opened, versions: await ExternalVersions.of(opened, strategies) }));
  const { opened, versions } = await unlessAborted(opening, signal).catch((error) => {
    opening.then((late) => late.versions.close(), ignore);
    throw error;
  });
  return new Graph(
    versions,
    summaryOf(versions.newest.parts.catalog.data.tables, opened.notes),
    new TextEncoders(options.encoders),
  );
}

/**
 * Opens the folder of a stored graph or a database's URL, or loads the graph that a JSON or YAML manifest describes. Paths
 * in a manifest start from its own folder.
 *
 * `G` gives the compiler the graph's names, as `graph()` does by itself. It is not checked against what is opened.
 *
 * @example
 * await using g = await openGraph("data/cora.json");
 * await using large = await openGraph("graphs/web", { memory: "1GB" });
 * await using shared = await openGraph("postgres://localhost/shop");
 */
export function openGraph<G extends GraphTypes = GraphTypes>(
  location: string | URL,
  options?: OpenOptions,
): Promise<Graph<G>>;
export async function openGraph(location: string | URL, options: OpenOptions = {}): Promise<Graph> {
  checkOption("location", location ?? null, "a path or a URL", typeof location === "string" || location instanceof URL);
  checkKeys(options, ["signal", "onProgress", "strategies", "encoders", "memory", "timeout"]);
  const { memory, timeout, ...loading } = options;
  const bytes = memory === undefined ? undefined : parseByteCount("memory", memory, MIN_MEMORY_BYTES);
  checkOption("timeout", timeout, "milliseconds above 0", typeof timeout === "number" && timeout > 0);
  if (isUrl(location)) {
    const address = parseAddress(location, timeout);
    return openRemote(async () => (await DATABASES[address.kind]()).open(address, bytes ?? CACHE_BYTES), loading);
  }
  const name = pathOf(location);
  const path = resolve(name);
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isDirectory() && holdsGraph(path)) {
    if (bytes === undefined) return openStored(name, loading);
    const { PagedFolder } = await import("../stores/disk/paged-folder.ts");
    return openRemote(async () => PagedFolder.open(await realpath(path), bytes, loading.signal), loading);
  }
  if (!stats?.isFile() || stats.size > MAX_MANIFEST_BYTES) {
    const problem = stats
      ? `this ${stats.isDirectory() ? "folder holds no stored graph" : "is not a manifest"}`
      : "no such file";
    const remedy = 'Give the path of a JSON or YAML file with "nodes" and "edges", or of a stored graph.';
    throw unreadableFile(`${name}: ${problem}. ${remedy}`);
  }
  if (bytes !== undefined) {
    const remedy = "Store the graph first, with save() or hopgraph import, and open that.";
    throw invalidArgument(`${name}: a manifest's tables are loaded whole, whatever "memory" is. ${remedy}`);
  }
  return loadIntoMemory(await readManifest({ path, name }), dirname(path), loading);
}
