import { HopgraphError } from "@hopgraph/engine";
import { Command } from "commander";
import { graphArgument, open } from "../arguments.ts";

export const importCommand = new Command("import")
  .description("store a graph in a folder, which opens fast and takes updates")
  .addArgument(graphArgument())
  .requiredOption("--to <dir>", "a new or empty folder")
  .option("--replace", "replace the graph that is stored there")
  .addHelpText("after", "\nExample:\n  hopgraph import shop.json --to graphs/shop")
  .action(async (location: string, { to, replace }: { to: string; replace?: boolean }) => {
    if (/^[a-z][a-z\d+.-]+:\/\//i.test(to) && !to.startsWith("file://"))
      throw new HopgraphError("INVALID_ARGUMENT", "--to takes the path of a folder, not a URL.");
    await using g = await open(location);
    await g.save(to, { replace });
    const [vertices, edges] = [g.schema.nodes, g.schema.edges].map((types) =>
      Object.values(types)
        .reduce((sum, { count }) => sum + count, 0)
        .toLocaleString("en-US"),
    );
    process.stderr.write(`Stored ${vertices} vertices and ${edges} edges in ${to}, at version ${g.version}.\n`);
  });
