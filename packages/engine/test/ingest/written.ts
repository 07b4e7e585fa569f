import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { sample } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";

/** The path of a file that `scripts/format_fixtures.py` wrote. */
export const fixture = (...steps: string[]) => join(fileURLToPath(new URL("fixtures", import.meta.url)), ...steps);

export const verticesOf = async (g) => (await sample(g, 'V("v").batch(100000).alias("v")'))[0]?.v;

/** Loads a table as vertices, and gives what a batch of all of them holds. */
export async function read(source, options = {}) {
  await using g = await graph()
    .node("v", { source, ...options })
    .load();
  return { ...(await verticesOf(g)), notes: g.summary.notes };
}
