import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { openGraph, plotDegrees, plotSample } from "@hopgraph/engine";
import { beforeAll, describe, expect, inject, it } from "vitest";
import { communities } from "../../../test/support/communities.ts";
import { folder } from "../../../test/support/files.ts";
import { textsOf } from "../../../test/support/pictures.ts";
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
    const run = folder();
    [expected.node, expected.link] = (
      await Promise.all([[...NODE, "--out", run], LINK].map((flags) => hopgraph("train", manifest, ...flags)))
    ).map(scoreOf);
    expected.pictures = readFileSync(join(run, "report.html"), "utf8").match(/<svg/g).length;
    expect(expected.node.accuracy).toBeGreaterThan(0.75);
  });

  const STORES = [
    ["disk", { url: folder() }],
    ["PostgreSQL", postgres],
    ["Neo4j", neo4j],
    ["Redis Cluster", redisCluster],
  ];

  it.each(STORES)(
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
      expect(readFileSync(join(run, "report.html"), "utf8").match(/<svg/g)).toHaveLength(expected.pictures);
      const predicted = await hopgraph("predict", run, ...graph, "--out", join(run, "labels.csv"));
      expect(predicted.stderr).toMatch(/Wrote 300 rows/);
      const files = readdirSync(run, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
      const said = [imported, node, link, predicted].map(({ stdout, stderr }) => stdout + stderr);
      for (const text of [...said, ...files.map((entry) => readFileSync(join(entry.parentPath, entry.name), "latin1"))])
        expect(text).not.toContain(password.slice(0, 12));
    },
  );

  it.each(STORES)("describe, sample, search and draw on %s what memory gives", async (_, { url }) => {
    await hopgraph("import", manifest, "--to", url, "--replace");
    const sampled = 'g.V("v", {ids: ["v7"]}).alias("a").outV("e").sample("all").select().alias("b")';
    const searched = 'g.V("v", {ids: ["v7"]}).bfs("e", 2).count()';
    async function answers(location, memory) {
      const said = async (command, ...args) =>
        (await hopgraph(command, location, ...(memory ? ["--memory", memory] : []), ...args)).stdout;
      await using g = await openGraph(location, { memory });
      using batch = await g.sample(g.parse(sampled), { ids: ["v7"] });
      return {
        edges: JSON.parse(await said("info", "--json")).edges.e.count,
        neighbours: JSON.parse(await said("sample", sampled, "--format", "json")).b.ids.sort(),
        isExplained: (await said("explain", sampled)).includes("outV"),
        found: await said("query", searched, "--format", "json"),
        degrees: textsOf(await plotDegrees(g, "e")),
        drawn: textsOf(await plotSample(batch.egoGraph("a"))).sort(),
      };
    }
    expected.answers ??= await answers(manifest);
    expect(expected.answers.neighbours.length).toBeGreaterThan(4);
    expect(await answers(url, "1MB")).toEqual(expected.answers);
  });

  it("trains two ranks on one graph in Redis, through that Redis", async () => {
    const url = `${redisCluster.url}?graph=ranks`;
    await hopgraph("import", manifest, "--to", url, "--replace");
    const ranks = ["0", "1"].map((rank) => hopgraph("train", url, ...NODE, "--rank", rank, "--world-size", "2"));
    expect(scoreOf((await Promise.all(ranks))[0]).accuracy).toBeGreaterThan(0.75);
  });
});
