import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { csv, folder } from "../../../test/support/files.ts";
import { range } from "../../../test/support/graphs.ts";
import { hopgraph } from "../../../test/support/processes.ts";

const QUICK = ["--workers", "0", "--epochs", "2", "--no-report", "--json"];

function drafted(files) {
  const at = folder(files);
  const manifest = join(at, "graph.json");
  expect(hopgraph("init", ...Object.keys(files).map((name) => join(at, name)), "--out", manifest).status).toBe(0);
  return manifest;
}

test("a model that guesses says so on the terminal and in the JSON, and notes name flags", () => {
  const rng = new Rng(1);
  const manifest = drafted({
    "users.csv": csv(
      "id,created_at,age,label",
      range(500).map((id) => [id, `2024-01-${10 + (id % 20)}`, rng.below(60), Number(rng.below(20) === 0)]),
    ),
    "follows.csv": csv(
      "src,dst,created_at",
      range(900).map((i) => [rng.below(500), rng.below(500), `2024-02-${10 + (i % 9)}`]),
    ),
  });
  const { stdout, stderr } = hopgraph("train", manifest, ...QUICK);
  expect(stderr).toMatch(/has no edges.*give --no-temporal\.[\s\S]*note: The model is no better than guessing/);
  expect(JSON.parse(stdout)).toMatchObject({
    test: { "recall:0": expect.any(Number), "precision:1": expect.any(Number) },
    warnings: expect.arrayContaining([expect.stringContaining("no better than guessing")]),
  });
  expect(hopgraph("train", manifest, ...QUICK, "--no-temporal").stderr).not.toContain("has no edges");
});

test("predict serves repeats if train scored them, unless a flag says otherwise", () => {
  const rows = range(600).map((at) => [`u${at % 30}`, `i${(at % 30) + (at % 4 === 0 ? 30 : 0)}`, 1_700_000_000 + at]);
  const manifest = drafted({ "buys.csv": csv("user_id,item_id,timestamp", rows) });
  const run = folder();
  const { stderr } = hopgraph("train", manifest, ...QUICK, "--model", "ultragcn", "--top", "5", "--out", run);
  expect(stderr).toMatch(/100% of the validation pairs repeat.*give --skip-known\./);
  const listOf = (...flags) => {
    const out = join(run, "top.csv");
    hopgraph("predict", run, manifest, "--top", "100", "--ids", "u1", "--out", out, ...flags);
    return readFileSync(out, "utf8");
  };
  expect(listOf()).toContain("u1,i1,");
  expect(listOf("--skip-known")).toMatch(/^(?![\s\S]*u1,i1,)[\s\S]*u1,i2,/);
});
