import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { delimiter, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../support/processes.ts";
import { installFromGit, installFromTarball, installNode, run } from "./installs.ts";

/** The oldest minor version that `engines` allows, and one of 24. */
const NODES = ["20.19.3", "24.16.0"];
const TSX = join(ROOT, "node_modules/tsx/dist/cli.mjs");
const TSC = join(ROOT, "node_modules/typescript/bin/tsc");
const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

const apps = { tarball: "", git: "" };
const nodes = new Map<string, string>();

beforeAll(async () => {
  const fetchNodes = async () => {
    for (const version of NODES) nodes.set(version, await installNode(version));
  };
  [apps.tarball, apps.git] = await Promise.all([installFromTarball(), installFromGit(), fetchNodes()]);
});

function filesOf(app: string): Map<string, Buffer> {
  const home = join(app, "node_modules/hopgraph");
  const names = readdirSync(home, { recursive: true, encoding: "utf8" })
    .filter((name) => !name.startsWith("node_modules") && statSync(join(home, name)).isFile())
    .sort();
  return new Map(names.map((name) => [name, readFileSync(join(home, name))]));
}

describe("the package", () => {
  test("holds the build and its licences, and no tests, data or paths of this machine", () => {
    const files = filesOf(apps.tarball);
    const belongs =
      /^(package\.json|README\.md|LICENSE|commonjs\/[\w-]+\.(cjs|d\.cts)|dist\/([\w.-]+\.(js|d\.ts|wasm)|licences\/.+))$/;
    expect([...files.keys()].filter((name) => !belongs.test(name) || /\.test\./.test(name))).toEqual([]);
    expect([...files.keys()]).toEqual(expect.arrayContaining(["LICENSE", "dist/worker.js", "dist/kernels.wasm"]));
    expect([...files].filter(([, bytes]) => bytes.includes(join(ROOT, "packages"))).map(([name]) => name)).toEqual([]);
    expect([...files.values()].reduce((size, { length }) => size + length, 0)).toBeLessThan(6e6);
  });

  test("is the same from git as from the tarball", () => {
    const [tarball, git] = [filesOf(apps.tarball), filesOf(apps.git)];
    expect([...git.keys()]).toEqual([...tarball.keys()]);
    expect([...git].filter(([name, bytes]) => !tarball.get(name)?.equals(bytes)).map(([name]) => name)).toEqual([]);
  });

  test("declares each package that it loads, and no other", () => {
    const loads =
      /(?:^(?:import|export)\b[^"\n]*|\b(?:import|require|url\))\(|^const PACKAGE = )"((?:@[\w-]+\/)?\w[\w:.-]*)[^"]*"[;)]/gm;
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
    run(apps[way], program, args, { PATH: [nodes.get(node), process.env.PATH].join(delimiter) });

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
      expect(rest).toEqual({ node, seeds: 300, workers: 2, backend: "wasm", isOneCopy: true, isOneError: true });
      expect(accuracy).toBeGreaterThan(0.75);
    },
  );

  test.each(["tarball", "git"] as const)("from %s, the command trains", async (way) => {
    const flags = ["--epochs", "12", "--workers", "1", "--json"];
    const { stdout } = await onNode(way, "node_modules/.bin/hopgraph", ["train", "g.json", ...flags]);
    expect(JSON.parse(stdout).test.accuracy).toBeGreaterThan(0.75);
  });
});

test.each([
  // Every declaration is checked once, which takes several times as long as resolving them.
  ["tarball", "--module nodenext"],
  ["tarball", "--module node16 --skipLibCheck --lib es2022"],
  ["tarball", "--module commonjs --moduleResolution node10 --skipLibCheck --lib es2022"],
  ["git", "--module esnext --moduleResolution bundler --skipLibCheck --lib es2022"],
] as const)("from %s, the types resolve in ESM and CommonJS with %s", async (way, flags) => {
  const args = `--noEmit --strict --target es2022 ${flags} esm/main.ts commonjs/main.ts`.split(" ");
  expect(await run(apps[way], process.execPath, [TSC, ...args])).toEqual({ stdout: "", stderr: "" });
});
