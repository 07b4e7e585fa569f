import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Field } from "./batch-rows.ts";
import type { Entry, Row } from "./results.ts";
import { type Command, ENVIRONMENT, hopgraphProgram, inRepo, PEER_NAMES, type Peer, peerCommand } from "./systems.ts";

/** A system that has taken this long in all is not run again. */
const ENOUGH_SECONDS = 30;

const LOAD = `
  import { openGraph } from "hopgraph";
  const g = await openGraph(process.argv[1]);
  const query = g.V("v").batch(1024).shuffle().subgraph("e", [15, 10]).alias("s").values();
  for await (const batch of g.dataset(query, { workers: 0 })) {
    const { numNodes, numEdges } = batch.subGraph("s");
    console.log(JSON.stringify({ vertices: numNodes, edges: numEdges }));
    break;
  }`;

interface Printed {
  readonly vertices?: number;
  readonly edges?: number;
  readonly test?: { readonly accuracy: number };
}

function timed([program, ...args]: Command): Printed & { seconds: number } {
  const started = performance.now();
  const output = execFileSync(program, args, { encoding: "utf8", env: ENVIRONMENT, cwd: inRepo(""), stdio: "pipe" });
  const seconds = (performance.now() - started) / 1000;
  return { ...JSON.parse(output.trim().split("\n").at(-1) as string), seconds };
}

/** Whole processes, from start to exit, in turn. */
function race(commands: Readonly<Record<string, Command>>, rounds: number): Entry[] {
  const runs = Object.entries(commands).map(([system, command]) => ({ system, command, done: [timed(command)] }));
  for (let round = 1; round < rounds; round++) {
    for (const { command, done } of runs)
      if (done.reduce((sum, { seconds }) => sum + seconds, 0) < ENOUGH_SECONDS) done.push(timed(command));
  }
  return runs.map(({ system, done }) => ({
    system,
    values: done.map(({ seconds }) => seconds),
    vertices: done[0].vertices,
    edges: done[0].edges,
    scores: done[0].test && done.map(({ test }) => test?.accuracy as number),
  }));
}

export function loadingRows(peers: readonly Peer[], { graph, folder, rounds }: Field): Row[] {
  const targets = { gle: 8, pyg: 1 };
  const rivals = (["gle", "pyg"] as const).filter((peer) => peers.includes(peer));
  if (rivals.includes("gle")) {
    const [program, ...args] = peerCommand("gle", "load", folder, "prepare");
    execFileSync(program, args, { env: ENVIRONMENT });
  }
  return Object.entries({ edges: "Edge file", all: "Edge and feature files" }).flatMap(([files, name]) => {
    const theirs = rivals.map((peer) => [PEER_NAMES[peer], peerCommand(peer, "load", folder, files)]);
    const own = hopgraphProgram(LOAD, join(folder, `load-${files}.json`));
    const [ours, ...entries] = race({ Hopgraph: own, ...Object.fromEntries(theirs) }, Math.min(rounds, 3));
    const row: Row = { title: `${name} to first batch`, graph, unit: "s", entries: [ours] };
    if (rivals.length === 0) return [row];
    return rivals.map((peer, i) => ({
      ...row,
      title: `${row.title}, against ${PEER_NAMES[peer]}`,
      entries: [ours, entries[i]],
      target: targets[peer],
    }));
  });
}

export function coraRow(peers: readonly Peer[], data: string, rounds: number): Row {
  const folder = mkdtempSync(join(tmpdir(), "hopgraph-cora-"));
  const attrs = { words: { type: "multihot", size: 1433 } };
  const manifest = {
    nodes: { paper: { source: join(data, "nodes.csv"), label: "label", split: "split", attrs } },
    edges: { cites: { source: join(data, "edges.csv"), from: "paper", to: "paper", directed: false } },
  };
  writeFileSync(join(folder, "cora.json"), JSON.stringify(manifest));
  const flags = ["--task", "node", "--model", "gcn", "--backend", "wasm", "--json"];
  const commands: Record<string, Command> = {
    Hopgraph: [process.execPath, inRepo("dist/cli.js"), "train", join(folder, "cora.json"), ...flags],
    ...(peers.includes("pyg") && { PyG: peerCommand("pyg", "cora", data) }),
  };
  const entries = race(commands, rounds);
  rmSync(folder, { recursive: true });
  return { title: "hopgraph train on Cora, whole process", graph: "Cora", unit: "s", entries, target: 1 };
}
