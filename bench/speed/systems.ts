import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { BENCH_HOME } from "../home.ts";

export type Command = readonly [program: string, ...args: string[]];
export type Peer = "pyg" | "dgl" | "gle";
export const PEER_NAMES: Record<Peer, string> = { pyg: "PyG", dgl: "DGL", gle: "GraphLearn" };

export const inRepo = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const pythonOf = (peer: Peer): string => join(BENCH_HOME, peer, "bin", "python");

export const isInstalled = (peer: Peer): boolean => existsSync(pythonOf(peer));

export const peerCommand = (peer: Peer, script: string, ...args: string[]): Command => [
  pythonOf(peer),
  inRepo(`bench/peers/${script}_${peer}.py`),
  ...args,
];

/** As JavaScript, since a loader of TypeScript has a thread and a process that would count as Hopgraph's memory. */
const SERVER = ts.transpile(readFileSync(inRepo("bench/speed/serve-hopgraph.ts"), "utf8"), {
  module: ts.ModuleKind.ESNext,
  target: ts.ScriptTarget.ES2022,
});

export const hopgraphProgram = (program: string, ...args: string[]): Command => [
  process.execPath,
  "--input-type=module",
  "-e",
  program,
  ...args,
];

export const hopgraphServer = (...args: string[]): Command => hopgraphProgram(SERVER, ...args);

export function hasTfjsNode(): boolean {
  const [node, ...args] = hopgraphProgram('import { useBackend } from "hopgraph/nn"; useBackend("tensorflow");');
  return spawnSync(node, args, { cwd: inRepo("") }).status === 0;
}

/** Some machines pin OpenBLAS to an old kernel, which would slow the peers. */
export const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !name.startsWith("OPENBLAS_")),
);
