import { type Graph, openGraph } from "@hopgraph/engine";
import { Argument, InvalidArgumentError, Option } from "commander";
import { loadProgress } from "./load-progress.ts";

export const graphArgument = (): Argument =>
  new Argument(
    "<graph>",
    "a JSON or YAML manifest, the folder of a stored graph, or a postgres://, neo4j:// or redis:// URL",
  );

export const memoryOption = (): Option =>
  new Option("--memory <size>", "such as 2GB: sample a folder on the disk, or a database, with caches of this size");

export interface StoreFlags {
  readonly memory?: string;
}

export const backendOption = (): Option =>
  new Option("--backend <name>", "tensorflow is @tensorflow/tfjs-node")
    .choices(["auto", "wasm", "tensorflow"])
    .default("auto");

export function count(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

export function decimal(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("Expected a number.");
  return Number(text);
}

/** Opens a graph, and says on standard error what loading assumed or left out. */
export async function open(location: string, { memory }: StoreFlags = {}): Promise<Graph> {
  using progress = loadProgress();
  const g = await openGraph(location, { memory, onProgress: progress.show });
  progress[Symbol.dispose]();
  for (const note of g.summary.notes) process.stderr.write(`note: ${note}\n`);
  for (const [edge, { rows, merged, skipped }] of Object.entries(g.summary.edges)) {
    if (skipped > 0)
      process.stderr.write(`note: ${edge}: ${skipped} of ${rows} rows name an unknown vertex, and were skipped.\n`);
    if (merged > 0)
      process.stderr.write(`note: ${edge}: ${merged} of ${rows} rows repeat an undirected edge, and were merged.\n`);
  }
  return g;
}
