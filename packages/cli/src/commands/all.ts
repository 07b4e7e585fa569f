import { explainCommand } from "./explain.ts";
import { importCommand } from "./import.ts";
import { infoCommand } from "./info.ts";
import { initCommand } from "./init.ts";
import { predictCommand } from "./predict.ts";
import { queryCommand } from "./query.ts";
import { sampleCommand } from "./sample.ts";
import { trainCommand } from "./train.ts";
import { updateCommand } from "./update.ts";

/** In the order of the help. */
export const COMMANDS = [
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
