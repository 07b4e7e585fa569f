#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, type OutputConfiguration } from "commander";
import { watchPipes } from "./closed-pipes.ts";
import { addModelFlags, COMMANDS } from "./commands/all.ts";
import { reportError, useFlagNamesOf } from "./messages.ts";

const { version, description } = createRequire(import.meta.url)("hopgraph/package.json");

// Commander quotes an argument that it does not know, which may be a URL with a password.
const withoutUrls: OutputConfiguration = {
  outputError: (text, write) =>
    write(text.replace(/(\w\w:\/\/?).*$/gm, (url, start) => `${start}…${url.endsWith("'") ? "'" : ""}`)),
};

const EXAMPLE = `
Example, from CSV files to predictions:
  hopgraph init *.csv
  hopgraph train graph.json --out run
  hopgraph predict run graph.json --out predictions.csv

Each command has a --help of its own.`;

function keepsFiles(command: Command): boolean {
  const { out, to, resume } = command.opts();
  return command.name() === "update" || (out ?? to ?? resume ?? "-") !== "-";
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
    useFlagNamesOf(command);
  });
for (const command of COMMANDS)
  program.addCommand(command.configureOutput(withoutUrls).showHelpAfterError(`See hopgraph ${command.name()} --help.`));

if (process.argv.some((argument) => argument === "train" || argument === "predict")) await addModelFlags();
await program.parseAsync().catch(reportError);
