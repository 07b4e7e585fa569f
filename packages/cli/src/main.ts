#!/usr/bin/env node
import { createRequire } from "node:module";
import { HopgraphError } from "@hopgraph/engine";
import { Command, type OutputConfiguration } from "commander";
import { explainCommand } from "./commands/explain.ts";
import { importCommand } from "./commands/import.ts";
import { infoCommand } from "./commands/info.ts";
import { predictCommand } from "./commands/predict.ts";
import { queryCommand } from "./commands/query.ts";
import { sampleCommand } from "./commands/sample.ts";
import { trainCommand } from "./commands/train.ts";
import { updateCommand } from "./commands/update.ts";

const { version, description } = createRequire(import.meta.url)("hopgraph/package.json");

// A reader such as `head` may close the pipe once it has what it wants.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`hopgraph: the output cannot be written (${error.message}).\n`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

// Commander quotes an argument that it does not know, which may be a URL with a password.
const withoutUrls: OutputConfiguration = {
  outputError: (text, write) =>
    write(text.replace(/(\w\w:\/\/?).*$/gm, (url, start) => `${start}…${url.endsWith("'") ? "'" : ""}`)),
};

const program = new Command("hopgraph").description(description).version(version).configureOutput(withoutUrls);
for (const command of [
  infoCommand,
  sampleCommand,
  queryCommand,
  explainCommand,
  trainCommand,
  predictCommand,
  importCommand,
  updateCommand,
])
  program.addCommand(command.configureOutput(withoutUrls));

try {
  await program.parseAsync();
} catch (error) {
  // Anything else is our own fault, and keeps its stack trace.
  if (!(error instanceof HopgraphError)) throw error;
  process.stderr.write(`hopgraph: ${error.message}\n`);
  process.exitCode ??= 1;
}
