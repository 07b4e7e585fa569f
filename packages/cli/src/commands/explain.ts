import { inspect } from "node:util";
import { type ExplainQuestionOptions, explainQuestion, type Graph } from "@hopgraph/engine";
import { HopgraphError, isExactText, isQuestionText, temporalNotes } from "@hopgraph/gsl";
import { Command, Option } from "commander";
import { graphArgument, memoryOption, open, parseCount, type StoreFlags } from "../arguments.ts";
import { note } from "../messages.ts";
import { write } from "../output.ts";
import { type QueryFlags, queryOf, withQueryFlags } from "../query-flags.ts";

interface QueryExplainFlags extends QueryFlags {
  readonly format: "text" | "mermaid";
  readonly analyze?: boolean;
}

interface ExplainFlags extends QueryExplainFlags, StoreFlags, ExplainQuestionOptions {
  readonly json?: boolean;
}

const refusal = (message: string): HopgraphError => new HopgraphError("INVALID_ARGUMENT", message);

const isAnyGiven = (flags: object): boolean => Object.values(flags).some((value) => value !== undefined);

async function explainQuery(g: Graph, text: string, { format, analyze, ...bounds }: QueryExplainFlags): Promise<void> {
  const isExact = isExactText(text, g.schema);
  if (isExact && format === "mermaid") throw refusal("An exact query is explained as text. Remove --format.");
  if (!isExact && (analyze || isAnyGiven(bounds)))
    throw refusal("Those flags are for an exact query. End it with paths(), or remove them.");
  if (isExact) return write(`${await queryOf(g, text, bounds).explain({ analyze })}\n`);
  const query = g.parse(text);
  for (const found of temporalNotes(query.plan, g.schema)) note(found);
  await write(`${g.explain(query, { format })}\n`);
}

async function explain(location: string, text: string | undefined, flags: ExplainFlags): Promise<void> {
  const { memory, json, predict, examples, validationFrom, testFrom, show, ...queryFlags } = flags;
  const options = { predict: text ?? predict, examples, validationFrom, testFrom, show };
  if (text !== undefined && predict !== undefined)
    throw refusal("Give the question once: as the argument, or with --predict.");
  if (options.predict === undefined && examples === undefined)
    throw refusal("There is nothing to explain. Give a GSL query, a question that begins with PREDICT, or --examples.");
  const hasQuestionFlags = isAnyGiven({ json, examples, validationFrom, testFrom, show });
  const isQuery = text !== undefined && !isQuestionText(text);
  if (isQuery && hasQuestionFlags)
    throw refusal(
      "--json, --examples, --validation-from, --test-from and --show are for a question that begins with PREDICT.",
    );
  const { format, ...exactFlags } = queryFlags;
  if (!isQuery && (format === "mermaid" || isAnyGiven(exactFlags)))
    throw refusal("A question takes only --examples, --validation-from, --test-from, --show, --json and --memory.");
  await using g = await open(location, { memory });
  if (isQuery) return await explainQuery(g, text, queryFlags);
  const explained = await explainQuestion(g, options);
  await write(`${json ? JSON.stringify(explained) : inspect(explained)}\n`);
}

export const explainCommand = withQueryFlags(new Command("explain"))
  .description("show a query's plan and costs, or a question's task, moments and examples")
  .addArgument(graphArgument())
  .argument("[text]", "a GSL query, or a question: PREDICT … FOR EACH …")
  .option("--analyze", "also run an exact query, and show the rows that each step gave")
  .addOption(
    new Option("--format <format>", "text, or a Mermaid flowchart").choices(["text", "mermaid"]).default("text"),
  )
  .option("--predict <question>", "the question, as train takes it")
  .option("--examples <file>", "a table of your own examples: key, time, target and split")
  .option("--validation-from <date>", "the first moment of validation (default: the window before the test)")
  .option("--test-from <date>", "the first moment of the test (default: the last whole window)")
  .option("--show <n>", "how many examples of each split to show (default: 3)", parseCount)
  .option("--json", "write a question's explanation as one line of JSON")
  .addOption(memoryOption())
  .addHelpText(
    "after",
    `\nExamples:
  hopgraph explain cora.json 'g.V("paper").subgraph("cites", [15, 10]).alias("s")'
  hopgraph explain shop.json 'PREDICT SUM(orders.price, 0, 28, days) FOR EACH customers.id'`,
  )
  .action(explain);
