import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, inject, it } from "vitest";
import { communities } from "../../../test/support/communities.ts";
import { folder } from "../../../test/support/files.ts";
import { ROOT } from "../../../test/support/processes.ts";

const { postgres, neo4j, redisCluster } = inject("servers");
const hopgraph = (...args) => promisify(execFile)(process.execPath, ["dist/cli.js", ...args], { cwd: ROOT });
const scoreOf = ({ stdout }) => JSON.parse(stdout).test;

const NODE = ["--model", "gcn", "--fanouts", "all,all", "--epochs", "12", "--workers", "1", "--json"];
const LINK = ["--task", "link", "--fanouts", "4,4", "--epochs", "2", "--embed-ids", "none", "--workers", "1", "--json"];

describe("the same commands on every store", () => {
  const manifest = communities(300);
  const expected = {};
  beforeAll(async () => {
    [expected.node, expected.link] = (
      await Promise.all([NODE, LINK].map((flags) => hopgraph("train", manifest, ...flags)))
    ).map(scoreOf);
    expect(expected.node.accuracy).toBeGreaterThan(0.75);
  });

  it.each([
    ["disk", { url: folder() }],
    ["PostgreSQL", postgres],
    ["Neo4j", neo4j],
    ["Redis Cluster", redisCluster],
  ])(
    "train on %s to the scores that memory gives, and keep no password",
    async (_, { url, password = "none is set" }) => {
      const [run, graph] = [folder(), [url, "--memory", "1MB"]];
      const imported = await hopgraph("import", manifest, "--to", url, "--replace");
      const [node, link] = await Promise.all([
        hopgraph("train", ...graph, ...NODE, "--out", run),
        hopgraph("train", ...graph, ...LINK),
      ]);
      expect(scoreOf(node).accuracy).toBe(expected.node.accuracy);
      expect(scoreOf(node).loss).toBeCloseTo(expected.node.loss, 4);
      expect(Math.abs(scoreOf(link).auc - expected.link.auc)).toBeLessThan(0.1);
      const predicted = await hopgraph("predict", run, ...graph, "--out", join(run, "labels.csv"));
      expect(predicted.stderr).toMatch(/Wrote 300 rows/);
      const files = readdirSync(run, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
      const said = [imported, node, link, predicted].map(({ stdout, stderr }) => stdout + stderr);
      for (const text of [...said, ...files.map((entry) => readFileSync(join(entry.parentPath, entry.name), "latin1"))])
        expect(text).not.toContain(password.slice(0, 12));
    },
  );

  it("trains two ranks on one graph in Redis, through that Redis", async () => {
    const url = `${redisCluster.url}?graph=ranks`;
    await hopgraph("import", manifest, "--to", url, "--replace");
    const ranks = ["0", "1"].map((rank) => hopgraph("train", url, ...NODE, "--rank", rank, "--world-size", "2"));
    expect(scoreOf((await Promise.all(ranks))[0]).accuracy).toBeGreaterThan(0.75);
  });
});
