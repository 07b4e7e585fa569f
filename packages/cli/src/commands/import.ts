import type { SaveOptions } from "@hopgraph/engine";
import { isUrl, parseAddress } from "@hopgraph/engine/internal";
import { Command } from "commander";
import { graphArgument, open, parseOutputPath } from "../arguments.ts";
import { say } from "../messages.ts";

export const importCommand = new Command("import")
  .description("store a graph in a folder or a database, or copy it between them")
  .addArgument(graphArgument())
  .requiredOption("--to <place>", "a new or empty folder, or a postgres://, neo4j:// or redis:// URL", parseOutputPath)
  .option("--replace", "replace the graph that is stored there")
  .option(
    "--order <list>",
    "of the vertices, for locality: auto, given (default), attribute:NAME, degree, cluster, partition, random",
  )
  .addHelpText(
    "after",
    "\nExamples:\n  hopgraph import shop.json --to graphs/shop --order auto\n  hopgraph import graphs/shop --to postgres://localhost/shop",
  )
  .action(async (location: string, { to, ...options }: SaveOptions & { to: string }) => {
    const shown = isUrl(to) ? parseAddress(to).shown : to;
    await using g = await open(location);
    await g.save(to, options);
    const [vertices, edges] = [g.schema.nodes, g.schema.edges].map((types) =>
      Object.values(types)
        .reduce((sum, { count }) => sum + count, 0)
        .toLocaleString("en-US"),
    );
    say(`Stored ${vertices} vertices and ${edges} edges in ${shown}, at version ${g.version}.`);
  });
