import { existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { folder } from "../support/files.ts";
import { ROOT } from "../support/processes.ts";
import { builtCopy, installFromGit, installFromTarball, installNode, pathOf, ROOMY_HEAP, run } from "./installs.ts";

/** The oldest minor version that `engines` allows, and one of 24. */
const NODES = ["20.19.3", "24.16.0"];
const TSX = join(ROOT, "node_modules/tsx/dist/cli.mjs");
const TSC = join(ROOT, "node_modules/typescript/bin/tsc");
const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

const HOST_BUILD = `dist/native/${process.platform}-${process.arch}.node`;
const isNative = (name: string): boolean => name.startsWith("dist/native/");

const apps = { tarball: "", git: "" };
const nodes = new Map<string, string>();

beforeAll(async () => {
  const fetchNodes = async () => {
    for (const version of NODES) nodes.set(version, await installNode(version));
  };
  [apps.tarball] = await Promise.all([installFromTarball(), fetchNodes()]);
  apps.git = await installFromGit(apps.tarball);
});

function filesOf(app: string): Map<string, Buffer> {
  const home = join(app, "node_modules/hopgraph");
  const names = readdirSync(home, { recursive: true, encoding: "utf8" })
    .filter((name) => !name.startsWith("node_modules") && statSync(join(home, name)).isFile())
    .sort();
  return new Map(names.map((name) => [name, readFileSync(join(home, name))]));
}

/** A library's file format, and that format's number for its processor. */
function formatOf(bytes: Buffer): string {
  if (bytes.toString("latin1", 1, 4) === "ELF") return `ELF ${bytes.readUInt16LE(18).toString(16)}`;
  if (bytes.readUInt32LE(0) === 0xfeedfacf) return `Mach-O ${bytes.readUInt32LE(4).toString(16)}`;
  return `PE ${bytes.readUInt16LE(bytes.readUInt32LE(60) + 4).toString(16)}`;
}

describe("the package", () => {
  test("holds the build and its licences, and no tests, data or paths of this machine", () => {
    const files = filesOf(apps.tarball);
    const belongs =
      /^(package\.json|README\.md|LICENSE|commonjs\/[\w-]+\.(cjs|d\.cts)|dist\/([\w.-]+\.(js|d\.ts|wasm)|licences\/.+|native\/[\w-]+\.node))$/;
    expect([...files.keys()].filter((name) => !belongs.test(name) || /\.test\./.test(name))).toEqual([]);
    expect([...files.keys()]).toEqual(expect.arrayContaining(["LICENSE", "dist/worker.js", "dist/kernels.wasm"]));
    expect([...files].filter(([, bytes]) => bytes.includes(join(ROOT, "packages"))).map(([name]) => name)).toEqual([]);
    expect([...files.values()].reduce((size, { length }) => size + length, 0)).toBeLessThan(6e6);
  });

  test("is the same from git as from the tarball, but for the native kernels", () => {
    const [tarball, git] = [apps.tarball, apps.git].map((app) => [...filesOf(app)].filter(([name]) => !isNative(name)));
    expect(git.map(([name]) => name)).toEqual(tarball.map(([name]) => name));
    expect(git.filter(([, bytes], i) => !tarball[i][1].equals(bytes)).map(([name]) => name)).toEqual([]);
  });

  test("has native kernels for each platform in the tarball, and for this one from git", () => {
    expect([...filesOf(apps.git).keys()].filter(isNative)).toEqual([HOST_BUILD]);
    const builds = [...filesOf(apps.tarball)].filter(([name]) => isNative(name));
    expect(Object.fromEntries(builds.map(([name, bytes]) => [name, formatOf(bytes)]))).toEqual({
      "dist/native/darwin-arm64.node": "Mach-O 100000c",
      "dist/native/darwin-x64.node": "Mach-O 1000007",
      "dist/native/linux-arm64.node": "ELF b7",
      "dist/native/linux-x64.node": "ELF 3e",
      "dist/native/win32-x64.node": "PE 8664",
    });
    expect(builds.filter(([, bytes]) => !bytes.includes("napi_register_module_v1"))).toEqual([]);
    const glibc = builds.flatMap(([, bytes]) => [...bytes.toString("latin1").matchAll(/GLIBC_2\.(\d+)/g)]);
    expect(Math.max(...glibc.map(([, minor]) => Number(minor)))).toBe(17);
  });

  test("builds without a compiler and packs without zig, saying what it lacks, but is not published so", async () => {
    const copy = await builtCopy();
    const bare = { PATH: pathOf("node", "npm", "sh"), CC: "", HOPGRAPH_CROSS_TOOLS: folder() };
    expect((await run(copy, "node", ["scripts/build-native.mjs"], bare)).stderr).toContain("will run on WASM");
    expect((await run(copy, "npm", ["run", "prepack"], bare)).stderr).toContain("no native kernels for linux-x64, ");
    await expect(run(copy, "npm", ["run", "prepublishOnly"], bare)).rejects.toThrow("install-cross-tools.sh zig");
  });

  test("declares each package that it loads, and no other", () => {
    const loads =
      /(?:^(?:import|export)\b[^"\n]*|\b(?:import|require|url\))\(|^const PACKAGE(?:\$\d+)? = )"((?:@[\w.-]+\/)?\w[\w:.-]*)[^"]*"[;)]/gm;
    const loaded = [...filesOf(apps.tarball)]
      .filter(([name]) => /^dist\/.*\.(js|d\.ts)$/.test(name))
      .flatMap(([, bytes]) => [...String(bytes).matchAll(loads)].map(([, name]) => name))
      .filter((name) => !isBuiltin(name) && name !== "hopgraph");
    const { dependencies, optionalDependencies, peerDependencies } = manifest;
    const declared = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
    expect([...new Set(loaded)].sort()).toEqual(declared.sort());
  });

  test("installs none of its optional peers, and does without a tfjs-node whose download fails", () => {
    const has = (app: string, name: string) => existsSync(join(app, "node_modules", name, "package.json"));
    const peers = Object.keys(manifest.peerDependencies);
    expect(peers.filter((name) => has(apps.tarball, name) || has(apps.git, name))).toEqual([]);
    expect(has(apps.git, "@tensorflow/tfjs-node")).toBe(false);
  });
});

describe.each(NODES)("on Node %s", (node) => {
  const onNode = (way: keyof typeof apps, program: string, args: readonly string[]) =>
    run(apps[way], program, args, { PATH: nodes.get(node) });

  test.each([
    ["tarball", "ESM", ["esm.mjs"]],
    ["tarball", "CommonJS", ["commonjs.cjs"]],
    ["tarball", "tsx in an ESM project", [TSX, "esm/main.ts"]],
    ["tarball", "tsx in a CommonJS project", [TSX, "commonjs/main.ts"]],
    ["git", "ESM", ["esm.mjs"]],
  ] as const)(
    "from %s, %s loads CSV files, samples with workers, trains and names its backend",
    async (way, _, args) => {
      const { stdout, stderr } = await onNode(way, "node", args);
      expect(stderr).toBe("");
      const { accuracy, ...rest } = JSON.parse(stdout);
      expect(rest).toEqual({ node, seeds: 300, workers: 2, backend: "native", isOneCopy: true, isOneError: true });
      expect(accuracy).toBeGreaterThan(0.75);
    },
  );

  test.each(["tarball", "git"] as const)("from %s, the command trains", async (way) => {
    const flags = ["--epochs", "12", "--workers", "1", "--backend", "native", "--json"];
    const { stdout } = await onNode(way, "node_modules/.bin/hopgraph", ["train", "g.json", ...flags]);
    expect(JSON.parse(stdout).test.accuracy).toBeGreaterThan(0.75);
  });
});

test("a checkpoint moves between the native kernels and WASM", async () => {
  const { stdout, stderr } = await run(apps.tarball, process.execPath, ["checkpoints.mjs"]);
  expect(stderr).toBe("");
  const moves = JSON.parse(stdout);
  expect(moves.map(({ from, to }) => `${from} to ${to}`)).toEqual(["native to wasm", "wasm to native"]);
  for (const { before, after } of moves) {
    expect(before.accuracy).toBeGreaterThan(0.75);
    expect(after.accuracy).toBe(before.accuracy);
    expect(after.loss).toBeCloseTo(before.loss, 4);
  }
});

test.each([
  ["is missing", "no build of them", () => {}],
  ["does not load", ".node", (file: string) => writeFileSync(file, "not a library")],
])("where the addon %s, it trains on WASM and says so once", async (_, reason, replace) => {
  const file = join(apps.git, "node_modules/hopgraph", HOST_BUILD);
  renameSync(file, `${file}.kept`);
  try {
    replace(file);
    const { stdout, stderr } = await run(apps.git, process.execPath, ["esm.mjs"]);
    expect(stderr.match(/.*Warning.*/g)).toEqual([expect.stringMatching(`HOPGRAPH_NO_NATIVE.*${reason}.*on WASM`)]);
    const { accuracy, ...rest } = JSON.parse(stdout);
    expect(rest).toMatchObject({ seeds: 300, workers: 2, backend: "wasm" });
    expect(accuracy).toBeGreaterThan(0.75);
  } finally {
    renameSync(`${file}.kept`, file);
  }
});

test.each([
  // Every declaration is checked once, which takes several times as long as resolving them.
  ["tarball", "--module nodenext"],
  ["tarball", "--module node16 --skipLibCheck --lib es2022"],
  ["tarball", "--module commonjs --moduleResolution node10 --skipLibCheck --lib es2022"],
  ["git", "--module esnext --moduleResolution bundler --skipLibCheck --lib es2022"],
] as const)("from %s, the types resolve in ESM and CommonJS with %s", async (way, flags) => {
  const args = `--noEmit --strict --target es2022 ${flags} esm/main.ts commonjs/main.ts`.split(" ");
  expect(await run(apps[way], process.execPath, [TSC, ...args], ROOMY_HEAP)).toEqual({ stdout: "", stderr: "" });
});
