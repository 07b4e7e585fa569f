import { HopgraphError, isExactText, temporalNotes } from "@hopgraph/gsl";
import { Command, Option } from "commander";
import { graphArgument, memoryOption, open, type StoreFlags } from "../arguments.ts";
import { note } from "../messages.ts";
import { write } from "../output.ts";
import { type QueryFlags, queryOf, withQueryFlags } from "../query-flags.ts";

interface ExplainFlags extends QueryFlags, StoreFlags {
  readonly format: "text" | "mermaid";
  readonly analyze?: boolean;
}

export const explainCommand = withQueryFlags(new Command("explain"))
  .description("show a query's plan, with the shapes of a batch or the costs of an exact query's candidates")
  .addArgument(graphArgument())
  .argument("<gsl>", "the query")
  .option("--analyze", "also run an exact query, and show the rows that each step gave")
  .addOption(
    new Option("--format <format>", "text, or a Mermaid flowchart").choices(["text", "mermaid"]).default("text"),
  )
  .addOption(memoryOption())
  .addHelpText(
    "after",
    `\nExample:\n  hopgraph explain cora.json 'g.V("paper").subgraph("cites", [15, 10]).alias("s")'`,
  )
  .action(async (location: string, text: string, flags: ExplainFlags) => {
    const { format, analyze, memory: _, ...bounds } = flags;
    await using g = await open(location, flags);
    const isExact = isExactText(text, g.schema);
    if (isExact && format === "mermaid")
      throw new HopgraphError("INVALID_ARGUMENT", "An exact query is explained as text. Remove --format.");
    if (!isExact && (analyze || Object.keys(bounds).length > 0))
      throw new HopgraphError(
        "INVALID_ARGUMENT",
        "Those flags are for an exact query. End it with paths(), or remove them.",
      );
    if (isExact) return write(`${await queryOf(g, text, bounds).explain({ analyze })}\n`);
    const query = g.parse(text);
    for (const found of temporalNotes(query.plan, g.schema)) note(found);
    await write(`${g.explain(query, { format })}\n`);
  });
