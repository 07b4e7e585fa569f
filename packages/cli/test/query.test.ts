import { tableFromIPC } from "apache-arrow";
import { expect, test } from "vitest";
import { csv, folder } from "../../../test/support/files.ts";
import { range } from "../../../test/support/graphs.ts";
import { hopgraph, node } from "../../../test/support/processes.ts";

const manifestOf = (edges) =>
  `${folder({ "e.csv": edges, "g.json": { edges: { e: { source: "e.csv", from: "v", to: "v" } } } })}/g.json`;

const names = manifestOf('src,dst\n"a,b",=1+1\n=1+1,c\n');
const star = manifestOf(
  csv(
    "src,dst",
    range(10_000).map((leaf) => [leaf + 1, 0]),
  ),
);
const BFS = 'g.V("v", {ids: ["a,b"]}).bfs("e", 1)';

test("query prints rows in each format, and users' text stays text", () => {
  expect(hopgraph("query", names, BFS, "--format", "json").stdout).toBe(
    '{"root":"a,b","id":"a,b","depth":0,"parent":null}\n{"root":"a,b","id":"=1+1","depth":1,"parent":"a,b"}\n',
  );
  expect(hopgraph("query", names, BFS, "--format", "csv").stdout).toBe(
    `root,id,depth,parent\n"a,b","a,b",0,\n"a,b",'=1+1,1,"a,b"\n`,
  );
  expect(hopgraph("query", names, BFS).stdout).toMatch(/a,b +│ =1\+1 +│ 1 +│ a,b/);
  expect(hopgraph("query", names, 'g.V("v").has("id", "z")', "--format", "csv").stdout).toBe("id\n");
});

test("an Arrow stream holds every piece, or none but its columns", () => {
  const read = (text) =>
    tableFromIPC(node(["dist/cli.js", "query", star, text, "--format", "arrow"], { encoding: "buffer" }).stdout);
  expect(new Set(read('g.match([["?s", "e", 0]])').getChild("s")).size).toBe(10_000);
  const empty = read('g.match([["?s", "e", 1]])');
  expect([empty.schema.names, empty.numRows]).toEqual([["s"], 0]);
});

test("a query that passes a bound fails with one message", () => {
  const { status, stderr } = hopgraph("query", star, 'g.V("v").outV("e").inV("e")', "--max-rows", "50");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^hopgraph: The query has more than 50 rows.*\n$/)]);
});

test("explain shows the candidates, and with --analyze the actual rows", () => {
  const text = 'g.V("v").alias("a").outV("e").has("id", 7).alias("b").paths()';
  expect(hopgraph("explain", star, text).stdout).toMatch(/ {2}0: start at a +[\d,]+\n\* 1: start at b/);
  expect(hopgraph("explain", star, text, "--analyze", "--plan", "0").stdout).toMatch(/list a, by scan +10,001 +10,001/);
  expect(hopgraph("explain", star, 'g.V("v").alias("a")', "--analyze").stderr).toMatch(/for an exact query/);
});
