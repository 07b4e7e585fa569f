import { Command, Option } from "commander";
import { graphArgument, open } from "../arguments.ts";
import { write } from "../output.ts";

export const explainCommand = new Command("explain")
  .description("show a query's plan, its shapes and the worst-case size of a batch")
  .addArgument(graphArgument())
  .argument("<gsl>", "the query")
  .addOption(
    new Option("--format <format>", "text, or a Mermaid flowchart").choices(["text", "mermaid"]).default("text"),
  )
  .addHelpText(
    "after",
    `\nExample:\n  hopgraph explain cora.json 'g.V("paper").subgraph("cites", [15, 10]).alias("s")'`,
  )
  .action(async (location: string, text: string, options: { format: "text" | "mermaid" }) => {
    await using g = await open(location);
    await write(`${g.explain(g.parse(text), options)}\n`);
  });
