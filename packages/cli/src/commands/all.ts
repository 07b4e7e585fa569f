import { addFlags } from "../schema-flags.ts";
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

let hasModelFlags = false;

/** The flags of `train` and `predict` come from `nn`, which loads TensorFlow.js. The other commands do not wait for that. */
export async function addModelFlags(): Promise<void> {
  const { DISTRIBUTED_OPTIONS, TRAIN_OPTIONS, WRITE_PREDICTIONS_OPTIONS } = await import("@hopgraph/nn/internal");
  if (hasModelFlags) return;
  hasModelFlags = true;
  addFlags(trainCommand, { ...TRAIN_OPTIONS, ...DISTRIBUTED_OPTIONS });
  addFlags(predictCommand, WRITE_PREDICTIONS_OPTIONS);
  for (const option of predictCommand.options)
    if (["exact", "layerMemory"].includes(option.attributeName())) option.conflicts("sampled");
}
