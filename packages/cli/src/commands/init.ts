import { dirname } from "node:path";
import { type DraftOptions, draftManifest, HopgraphError, type ManifestDraft } from "@hopgraph/engine";
import { Command, Option } from "commander";
import { fileFormatOption } from "../arguments.ts";
import { loadProgress } from "../load-progress.ts";
import { checkManifestPath, manifestText, writeManifest } from "../manifest-file.ts";
import { note, say } from "../messages.ts";
import { write } from "../output.ts";
import { schemaDiagram, schemaSummary } from "../schema-diagram.ts";
import { shellPath } from "../shell-path.ts";

interface InitFlags
  extends Pick<DraftOptions, "label" | "labelType" | "text" | "directed" | "relational" | "nodes" | "edges"> {
  readonly out: string;
  readonly force?: boolean;
  readonly undirected?: boolean;
  readonly fileFormat?: DraftOptions["format"];
}

const collect = (path: string, earlier: readonly string[] = []): string[] => [...earlier, path];

function report({ notes, relational }: ManifestDraft): void {
  const decisions = relational?.decisions ?? [];
  if (relational) say(`${schemaSummary(relational.tables)}\n\n${schemaDiagram(relational.tables)}\n`);
  if (decisions.length > 0) say(`To decide:\n${decisions.map((text) => `- ${text}`).join("\n")}\n`);
  for (const text of notes.slice(decisions.length)) note(text);
}

/** The arguments of the command that uses the manifest. */
function nextCommand({ manifest, task, relational }: ManifestDraft, out: string): string {
  if (Object.keys(manifest.edges).length === 0) return `info ${shellPath(out)}`;
  const question = task === "link" ? relational?.question : undefined;
  if (question) return `train ${shellPath(out)} --out run --predict ${shellPath(question)}`;
  return `train ${shellPath(out)}${task === "graph" || task === "edge" ? ` --task ${task}` : ""} --out run`;
}

async function run(files: string[], flags: InitFlags): Promise<void> {
  const { out, force = false, undirected, fileFormat, ...options } = flags;
  if (files.length === 0 && !options.nodes && !options.edges)
    throw new HopgraphError("INVALID_ARGUMENT", "Give the tables to look at, as in: hopgraph init *.csv");
  if (out !== "-") await checkManifestPath(out, force);
  using progress = loadProgress();
  const draft = await draftManifest(files, {
    ...options,
    folder: dirname(out),
    directed: undirected ? false : options.directed,
    format: fileFormat,
    onProgress: progress.show,
  });
  progress[Symbol.dispose]();
  report(draft);
  if (out === "-") return write(await manifestText(draft.manifest, out));
  await writeManifest(draft.manifest, out, force);
  say(`Wrote ${out}. Correct any wrong guess there, and then run:\n  hopgraph ${nextCommand(draft, out)}`);
}

export const initCommand = new Command("init")
  .description("look at tables, and write a manifest to start from")
  .argument(
    "[files...]",
    "CSV, TSV, JSON Lines, Parquet or Arrow files; globs; folders; or one SQLite file, DuckDB file or postgres:// URL",
  )
  .option("--out <file>", "a .json or .yaml file, or - for standard output", "graph.json")
  .option("--force", "replace that file if it exists")
  .optionsGroup("In place of a guess:")
  .option("--label <column>", "the column to predict, or a,b,c for several; without a header, its position from 0")
  .addOption(new Option("--label-type <type>", "whether it holds amounts or classes").choices(["number", "class"]))
  .option("--no-label", "take no column as the label, so that a model predicts links")
  .option("--text <column>", "embed this column with a sentence encoder; may be repeated", collect)
  .addOption(new Option("--directed", "edges within one vertex type have a direction").conflicts("undirected"))
  .option("--undirected", "they have none")
  .option("--relational", "the files are the tables of a database: keep every row and key")
  .option("--no-relational", "they are the vertices and edges of a graph")
  .option("--nodes <file>", "this file holds vertices; may be repeated", collect)
  .option("--edges <file>", "this file holds edges; may be repeated", collect)
  .addOption(fileFormatOption())
  .addHelpText(
    "after",
    "\nExamples:\n  hopgraph init *.csv\n  hopgraph init shop.sqlite\n  hopgraph init users.csv calls.parquet --label churned --out shop.yaml",
  )
  .action(run);
