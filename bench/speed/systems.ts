import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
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

export const hopgraphServer = (...args: string[]): Command => [
  process.execPath,
  "--import=tsx",
  inRepo("bench/speed/serve-hopgraph.ts"),
  ...args,
];

export function hasTfjsNode(): boolean {
  const program = 'import { useBackend } from "hopgraph/nn"; useBackend("tensorflow");';
  return spawnSync(process.execPath, ["--input-type=module", "-e", program], { cwd: inRepo("") }).status === 0;
}

/** Some machines pin OpenBLAS to an old kernel, which would slow the peers. */
export const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !name.startsWith("OPENBLAS_")),
);
