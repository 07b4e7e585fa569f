import { Command, Option } from "commander";
import { graphArgument, memoryOption, open, type StoreFlags } from "../arguments.ts";
import { type QueryFlags, queryOf, withQueryFlags } from "../query-flags.ts";
import { ROW_FORMATS } from "../row-formats.ts";

export const queryCommand = withQueryFlags(new Command("query"))
  .description("run an exact query and stream its rows")
  .addArgument(graphArgument())
  .argument("<gsl>", "the query")
  .addOption(
    new Option("--format <format>", "a table, a line of JSON a row, CSV, or an Arrow IPC stream")
      .choices(Object.keys(ROW_FORMATS))
      .default("table"),
  )
  .addOption(memoryOption())
  .addHelpText(
    "after",
    `\nExample:\n  hopgraph query cora.json 'g.V("paper", {ids: [35]}).bfs("cites", 2)' --format csv`,
  )
  .action(
    async (location: string, text: string, flags: QueryFlags & StoreFlags & { format: keyof typeof ROW_FORMATS }) => {
      await using g = await open(location, flags);
      await ROW_FORMATS[flags.format](queryOf(g, text, flags));
    },
  );
