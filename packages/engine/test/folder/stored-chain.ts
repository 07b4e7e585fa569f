import { graph, openGraph } from "@hopgraph/engine";
import { expect } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";
import { rowsAt, updateTo } from "./chain.mjs";

/** The folder of a chain whose tables are at version 0, and whose log goes on to `version`. */
export async function storedChain(version = 0) {
  const [dir, { nodes, edges }] = [folder(), rowsAt(0)];
  await using loaded = await graph()
    .node("v", { source: nodes, attrs: { name: "string" } })
    .edge("e", { source: edges, from: "v", to: "v", directed: false })
    .load();
  await loaded.save(dir);
  await using g = await openGraph(dir);
  while (g.version < version) await g.update(updateTo(g.version + 1));
  return dir;
}

/** Checks that a graph holds just what the chain has at its version. */
export async function expectChain(g) {
  const [{ v, next }] = await sample(
    g,
    'g.V("v").batch(9999).alias("v").outV("e").sample("all").by("full").alias("next")',
  );
  const { nodes, edges } = rowsAt(g.version);
  const neighbours = (id) => edges.flatMap(({ src, dst }) => (src === id ? [dst] : dst === id ? [src] : []));
  expect(
    v.ids.map((id, i) => ({ id, name: v.attrs.name[i], next: next.ids.slice(next.offsets[i], next.offsets[i + 1]) })),
  ).toEqual(nodes.map((node) => ({ ...node, next: neighbours(node.id) })));
}

export async function versionIn(dir) {
  await using g = await openGraph(dir);
  await expectChain(g);
  return g.version;
}
