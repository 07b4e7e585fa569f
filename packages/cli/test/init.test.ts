import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { csv, folder } from "../../../test/support/files.ts";
import { node, ROOT } from "../../../test/support/processes.ts";
import { shellPath } from "../src/shell-path.ts";

const ids = Array.from({ length: 120 }, (_, i) => i);
const TABLES = {
  "users.csv": csv(
    "email,user_id,plan,churned",
    ids.map((i) => [`u${i}@example.com`, i, i % 2 ? "free" : "paid", i % 2]),
  ),
  "calls.csv": csv(
    "caller,callee",
    ids.map((i) => [i, (i + 2) % 120]),
  ),
};

const inFolder = (cwd, ...args) => node([join(ROOT, "dist/cli.js"), ...args], { cwd });

test("CSV files become a trained model by init and the command that it prints", () => {
  const root = folder(TABLES);
  const { status, stdout, stderr } = inFolder(root, "init", "calls.csv", "users.csv");
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
  expect(stderr).toMatch(/label "churned".*left out "email"/s);
  const [, ...next] = stderr.trimEnd().split("\n").at(-1).trim().split(" ");
  expect(next).toEqual(["train", "graph.json", "--out", "run"]);
  expect(JSON.parse(inFolder(root, ...next, "--epochs", "20", "--json").stdout).test.accuracy).toBeGreaterThan(0.9);
});

test("YAML in another folder has paths from there, and moves with the tables", async () => {
  const root = folder({ "a/users.csv": TABLES["users.csv"], "a/calls.csv": TABLES["calls.csv"] });
  const flags = ["--out", "a/new/it's.yml", "--no-label", "--undirected"];
  expect(inFolder(root, "init", "a/*.csv", ...flags).stderr).toContain(`hopgraph train 'a/new/it'\\''s.yml'`);
  renameSync(join(root, "a"), join(root, "b"));
  expect(readFileSync(join(root, "b/new/it's.yml"), "utf8")).toContain("source: ../users.csv");
  await using g = await openGraph(join(root, "b/new/it's.yml"));
  expect([g.schema.nodes.user.label, g.schema.edges.calls.directed]).toEqual([undefined, false]);
});

test("a file is replaced only with --force, and a table never", () => {
  const rows = [{ src: 1, dst: 2 }];
  const root = folder({ ...TABLES, "graph.json": "mine", "rows.json": rows });
  const read = (name) => readFileSync(join(root, name), "utf8");
  expect(inFolder(root, "init", "calls.csv")).toMatchObject({ status: 1, stderr: expect.stringContaining("--force") });
  expect(JSON.parse(inFolder(root, "init", "calls.csv", "--out", "-").stdout).edges.calls.source).toBe("calls.csv");
  expect(inFolder(root, "init", "rows.json", "--out", "rows.json", "--force").stderr).toMatch(/one of the tables/);
  expect([read("graph.json"), JSON.parse(read("rows.json"))]).toEqual(["mine", rows]);
  expect(inFolder(root, "init", "calls.csv", "--force").status).toBe(0);
  expect(JSON.parse(read("graph.json")).edges.calls.src).toBe("caller");
  expect(readdirSync(root).sort()).toEqual(["calls.csv", "graph.json", "rows.json", "users.csv"]);
});

test.skipIf(process.platform === "win32")("a printed path is one word to a shell", () => {
  const paths = ["plain.json", "a b.json", `it's "$HOME" \`x\`;*!.json`, "~é.json"];
  const { stdout } = spawnSync("sh", ["-c", `printf '%s\\n' ${paths.map(shellPath).join(" ")}`], { encoding: "utf8" });
  expect(stdout.trimEnd().split("\n")).toEqual(paths);
  expect(shellPath("-x.json")).toBe("./-x.json");
});
