// One file, so that an example's script and its notebook never use their output folder at once.
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, it } from "vitest";
import { communities } from "../support/communities.ts";
import { folder } from "../support/files.ts";
import { ROOT } from "../support/processes.ts";
import { RESULTS } from "./results.ts";

const EXAMPLES = join(ROOT, "examples");
const KERNEL = process.env.HOPGRAPH_KERNEL || join(homedir(), ".cache/hopgraph/kernel");
/** It samples on a worker, trains, and draws two pictures. */
const ONE_NOTEBOOK = "03-classify-ego-graph";

const names = Object.keys(RESULTS);
const data = folder();
const { HOPGRAPH_STORE: _, FORCE_COLOR: __, ...inherited } = process.env;
const env = { ...inherited, HOPGRAPH_DATA: data, NO_COLOR: "1" };
const run = (program, args, more = {}) =>
  promisify(execFile)(program, args, { cwd: ROOT, env: { ...env, ...more }, timeout: 500_000, maxBuffer: 1 << 26 });

function savedPictures(name) {
  const output = join(EXAMPLES, "output", name);
  const files = existsSync(output) ? readdirSync(output).filter((file) => file.endsWith(".svg")) : [];
  return Object.fromEntries(files.sort().map((file) => [file, readFileSync(join(output, file), "utf8").trim()]));
}

it("knows the results of every example", () => {
  expect(readdirSync(EXAMPLES).filter((file) => /^\d.*\.ts$/.test(file))).toEqual(names.map((name) => `${name}.ts`));
});

describe("as a script", () => {
  it.each(names)("%s gives its results and pictures, and downloads nothing", async (name) => {
    const { stdout } = await run(process.execPath, ["--import", "tsx", `examples/${name}.ts`]);
    RESULTS[name].check(stdout);
    expect(stdout).not.toMatch(/undefined|NaN|\[Object\]|\[object /);
    const pictures = savedPictures(name);
    expect(Object.keys(pictures)).toEqual(RESULTS[name].pictures);
    for (const svg of Object.values(pictures)) expect(svg).toMatch(/^<svg.*<text.*<\/svg>$/s);
    expect(readdirSync(data)).toEqual([]);
  });
});

describe("in Deno's Jupyter kernel", () => {
  beforeAll(() => run("bash", ["scripts/install-kernel.sh"]));

  const chosen = process.env.HOPGRAPH_NOTEBOOKS === "all" ? names : [ONE_NOTEBOOK];
  it.each(chosen)("%s gives its results, and shows its pictures", async (name) => {
    const jupyter = { JUPYTER_PATH: join(KERNEL, "venv/share/jupyter"), JUPYTER_RUNTIME_DIR: folder() };
    const args = ["test/examples/run_notebook.py", `examples/${name}.ipynb`];
    const outputs = JSON.parse((await run(join(KERNEL, "venv/bin/python"), args, jupyter)).stdout);
    RESULTS[name].check(outputs.map((output) => (output.name === "stdout" ? output.text : "")).join(""));
    const shown = outputs.flatMap((output) => output.data?.["image/svg+xml"] ?? []);
    expect(shown).toHaveLength(RESULTS[name].pictures.length);
    expect(shown.sort()).toEqual(Object.values(savedPictures(name)).sort());
  });

  it("samples a graph on disk as Node does, although workers are asked for", async () => {
    const [cli, stored] = [join(ROOT, "dist/cli.js"), join(folder(), "stored")];
    await run(process.execPath, [cli, "import", communities(300), "--to", stored]);
    const gsl = 'g.V("v").batch(100).shuffle().subgraph("e", [3, 2]).alias("s")';
    const args = [cli, "sample", stored, gsl, "--memory", "2MB", "--workers", "2", "--format", "json"];
    const deno = join(KERNEL, "node_modules/deno/deno");
    const { stdout } = await run(deno, ["run", "--allow-all", ...args], { DENO_NO_UPDATE_CHECK: "1" });
    expect(stdout.trim().split("\n")).toHaveLength(3);
    expect(stdout).toBe((await run(process.execPath, args)).stdout);
  });
});
