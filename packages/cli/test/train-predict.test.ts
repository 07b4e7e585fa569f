import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { communities } from "../../../test/support/communities.ts";
import { csv, file, folder } from "../../../test/support/files.ts";
import { range, sample } from "../../../test/support/graphs.ts";
import { clubs, facts, messages, purchases } from "../../../test/support/link-graphs.ts";
import { hopgraph, ROOT } from "../../../test/support/processes.ts";

function succeed(...args) {
  const { status, stdout, stderr } = hopgraph(...args);
  expect(status, stderr).toBe(0);
  return stdout;
}

function trained(manifest, ...flags) {
  const run = folder();
  const result = JSON.parse(
    succeed("train", manifest, "--out", run, "--json", "--no-report", "--workers", "0", ...flags),
  );
  expect(existsSync(join(run, "report.html"))).toBe(false);
  const predict = (name, ...more) => {
    const out = join(folder(), name);
    succeed("predict", run, manifest, "--out", out, ...more);
    return out;
  };
  return { run, result, predict };
}

const rowsOf = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));

test("labels are written to CSV, Parquet and Arrow alike", async () => {
  const { predict } = trained(communities(300), "--epochs", "30");
  const [header, ...rows] = rowsOf(predict("labels.csv"));
  expect([header, rows.length]).toEqual([["id", "label", "probability"], 300]);
  const right = rows.filter(([id, label]) => label === ["red", "green", "blue"][id.slice(1) % 3]);
  expect(right.length).toBeGreaterThan(270);
  for (const name of ["labels.parquet", "labels.arrow"]) {
    await using g = await graph()
      .node("v", { source: predict(name), label: "label" })
      .load();
    const [{ v }] = await sample(g, 'V("v").alias("v")');
    expect(v.ids.map((id, i) => [id, v.label[i]])).toEqual(rows.map((row) => row.slice(0, 2)));
  }
  expect(rowsOf(predict("some.csv", "--embeddings", "--ids", "v5", "v2")).map((row) => [row[0], row.length])).toEqual([
    ["id", 65],
    ["v5", 65],
    ["v2", 65],
  ]);
});

test("ids and labels stay text in a spreadsheet", () => {
  const nodes = csv(
    "id,y,x",
    range(20).map((id) => [`=A${id}`, id % 2 ? "@odd" : "+even", id % 2]),
  );
  const manifest = {
    nodes: { v: { source: "v.csv", label: "y", attrs: { x: "float" } } },
    edges: { e: { source: "e.csv", from: "v", to: "v" } },
  };
  const { predict } = trained(
    join(folder({ "v.csv": nodes, "e.csv": "a,b\n=A1,=A3\n", "g.json": manifest }), "g.json"),
  );
  const text = readFileSync(predict("out.csv", "--probabilities"), "utf8").replaceAll('"', "");
  expect(text).toMatch(/^id,label,probability,probability_\+even,probability_@odd\n'=A0,'\+even,/);
});

test("a link model reports its AUC, and writes embeddings, recommendations and scores", () => {
  const { result, predict } = trained(purchases(), "--task", "link", "--model", "ultragcn", "--top", "10");
  expect(result.test.auc).toBeGreaterThan(0.85);
  expect(result.test.recall).toBeGreaterThan(0.7);
  expect(result.edges.validation.messageEdges).toBe(result.edges.train.labelEdges);
  const embeddings = rowsOf(predict("all.csv"));
  expect([embeddings[0].slice(0, 3), embeddings.length]).toEqual([["id", "type", "embedding_0"], 251]);
  const [header, ...top] = rowsOf(predict("top.csv", "--top", "2", "--ids", "3", "14"));
  expect(header).toEqual(["src", "dst", "score", "rank"]);
  expect(top.map(([src, dst, , rank]) => [src, dst.at(-1), rank].join())).toEqual([
    "3,3,1",
    "3,3,2",
    "14,4,1",
    "14,4,2",
  ]);
  const [, near, far] = rowsOf(predict("scores.csv", "--pairs", file("user,item\n3,i13\n3,i14\n")));
  expect(Number(near[2])).toBeGreaterThan(Number(far[2]));
});

test.each([
  ["seal", clubs, "a,b\n1,11\n", ["1", "11"]],
  ["tgn", messages, "a,b,at\n1,11,1700000500000\n", ["1", "11", "1700000500000"]],
  ["TransE", facts, "a,b,kind\n1,12,above\n", ["1", "12", "above"]],
])("%s scores a file of pairs, and writes something without one", (model, manifest, pairs, cells) => {
  const { predict } = trained(manifest(), "--model", model, "--epochs", "1", "--hidden", "8");
  expect(rowsOf(predict("scores.csv", "--pairs", file(pairs)))[1].toSpliced(2, 1)).toEqual(cells);
  expect(rowsOf(predict("all.csv")).length).toBeGreaterThan(60);
});

test("Ctrl-C leaves a checkpoint even without --out, from which the run ends as an unbroken one does", async () => {
  const manifest = communities(600);
  const flags = ["--embed-ids", "none", "--epochs", "60", "--patience", "60", "--batch-size", "40", "--json"];
  const child = spawn(process.execPath, ["dist/cli.js", "train", manifest, ...flags], { cwd: ROOT });
  let stderr = "";
  child.stderr.on("data", (chunk) => {
    if (!stderr.includes("epoch 1") && String(chunk).includes("epoch 1")) child.kill("SIGINT");
    stderr += chunk;
  });
  expect(await once(child, "close")).toEqual([130, null]);
  const [, run] = /checkpoint in (.*)\. To go on/.exec(stderr);
  try {
    expect(succeed("train", manifest, "--resume", run, "--json")).toBe(succeed("train", manifest, ...flags));
  } finally {
    rmSync(run, { recursive: true });
  }
});

test("mistakes in predict give one message", () => {
  const manifest = communities(30);
  const { run } = trained(manifest, "--epochs", "1");
  const out = join(folder(), "out.csv");
  for (const [args, message] of [
    [[folder(), manifest, "--out", out], /model\.json cannot be loaded: there is no such file/],
    [[run, manifest, "--out", "out.xlsx"], /\.csv/],
    [[run, manifest, "--out", out, "--ids", "nobody"], /No v has id "nobody"/],
    [[run, manifest, "--out", out, "--top", "3"], /--top does not apply/],
    [[run, clubs(), "--out", out], /attribute "hint" of "v"/],
  ]) {
    const { status, stderr } = hopgraph("predict", ...args);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
  }
});

test("a run on a manifest catches up with what its stored graph has gained, and predicts the new vertices", () => {
  const manifest = communities(60);
  const { run } = trained(manifest, "--epochs", "20", "--embed-ids", "none");
  const [stored, out] = [join(folder(), "graph"), join(folder(), "labels.csv")];
  succeed("import", manifest, "--to", stored);
  const nodes = file("id,colour,split,hint\nnew,red,train,0\nnewer,violet,test,1\n");
  succeed("update", stored, "--nodes", `v=${nodes}`, "--edges", `e=${file("a,b\nnew,newer\n")}`);
  expect(JSON.parse(succeed("train", stored, "--resume", run, "--json", "--workers", "0"))).toMatchObject({
    caughtUp: { since: 0, version: 1, seeds: 1 },
    test: { count: 25 },
  });
  expect(succeed("train", stored, "--resume", run, "--workers", "0")).toMatch(/^Nothing is new.*\n.*\ntest accuracy/);
  succeed("predict", run, stored, "--out", out);
  expect(
    rowsOf(out)
      .map(([id]) => id)
      .slice(-3),
  ).toEqual(["v59", "new", "newer"]);
});
