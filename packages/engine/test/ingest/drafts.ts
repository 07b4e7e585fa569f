import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { draftManifest, openGraph } from "@hopgraph/engine";
import { csv, folder } from "../../../../test/support/files.ts";

export const rows = (count, row) => Array.from({ length: count }, (_, i) => row(i));
export const table = (header, count, row) => csv(header, rows(count, row));
export const bare = (count, row, between = ",") => `${rows(count, (i) => row(i).join(between)).join("\n")}\n`;
/** Scattered over 0 … n - 1, and different for each salt. */
export const pick = (i, n, salt = 0) => Math.floor(Math.abs(Math.sin(i * 12.9898 + salt * 78.233) * 43758.5453)) % n;
export const pair = (n) => (i) => [pick(i, n), pick(i, n, 1)];
export const word = (i) => `${i.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit])}ex`;

/** The draft for a folder of files, and the schema of the graph that it opens as. */
export async function draft(files, options = {}) {
  const root = folder(files);
  const { manifest, notes } = await draftManifest(root, { folder: root, ...options });
  writeFileSync(join(root, "graph.json"), JSON.stringify(manifest));
  await using g = await openGraph(join(root, "graph.json"));
  const links = Object.values(manifest.edges).map(({ from, src, to, dst }) => `${from}(${src}) ${to}(${dst})`);
  return { ...manifest, links, notes: notes.join("\n"), schema: g.schema, root };
}

export const users = table("id,age", 40, (i) => [i + 1, 20 + (i % 9)]);
export const follows = table("src,dst", 200, (i) => pair(40)(i).map((id) => id + 1));
