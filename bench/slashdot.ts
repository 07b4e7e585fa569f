import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { graphFiles } from "./graph-files.ts";

/** The folder of SNAP's soc-Slashdot0902, as an undirected graph without self loops. */
export function slashdotGraph(file: string): string {
  return graphFiles("slashdot", () => {
    const lines = gunzipSync(readFileSync(file)).toString().split("\n");
    const rows = lines.filter((line) => /^\d/.test(line)).map((line) => line.trim().split(/\s+/).map(Number));
    const vertices = 1 + rows.reduce((most, row) => Math.max(most, ...row), 0);
    const pairs = [
      ...new Set(rows.filter(([a, b]) => a !== b).map((row) => Math.min(...row) * vertices + Math.max(...row))),
    ];
    const ends = [...pairs.map((pair) => Math.floor(pair / vertices)), ...pairs.map((pair) => pair % vertices)];
    return { vertices, ends: Int32Array.from(ends) };
  });
}
