#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, type OutputConfiguration } from "commander";
import { watchPipes } from "./closed-pipes.ts";
import { explainCommand } from "./commands/explain.ts";
import { importCommand } from "./commands/import.ts";
import { infoCommand } from "./commands/info.ts";
import { initCommand } from "./commands/init.ts";
import { predictCommand } from "./commands/predict.ts";
import { queryCommand } from "./commands/query.ts";
import { sampleCommand } from "./commands/sample.ts";
import { trainCommand } from "./commands/train.ts";
import { updateCommand } from "./commands/update.ts";
import { complain, speakFor } from "./messages.ts";

const { version, description } = createRequire(import.meta.url)("hopgraph/package.json");

// Commander quotes an argument that it does not know, which may be a URL with a password.
const withoutUrls: OutputConfiguration = {
  outputError: (text, write) =>
    write(text.replace(/(\w\w:\/\/?).*$/gm, (url, start) => `${start}…${url.endsWith("'") ? "'" : ""}`)),
};

const COMMANDS = [
  initCommand,
  infoCommand,
  sampleCommand,
  queryCommand,
  explainCommand,
  trainCommand,
  predictCommand,
  importCommand,
  updateCommand,
];

const EXAMPLE = `
Example, from CSV files to predictions:
  hopgraph init *.csv
  hopgraph train graph.json --out run
  hopgraph predict run graph.json --out predictions.csv

Each command has a --help of its own.`;

function keepsFiles(command: Command): boolean {
  const { out, to, resume } = command.opts();
  return command === updateCommand || (out ?? to ?? resume ?? "-") !== "-";
}

let running: Command | undefined;
watchPipes(() => running !== undefined && keepsFiles(running));

const program = new Command("hopgraph")
  .description(description)
  .version(version)
  .configureOutput(withoutUrls)
  .showHelpAfterError("See hopgraph --help.")
  .addHelpText("after", EXAMPLE)
  .hook("preAction", (_, command) => {
    running = command;
    speakFor(command);
  });
for (const command of COMMANDS)
  program.addCommand(command.configureOutput(withoutUrls).showHelpAfterError(`See hopgraph ${command.name()} --help.`));

await program.parseAsync().catch(complain);
