import { access, constants, mkdir } from "node:fs/promises";
import { HopgraphError } from "@hopgraph/engine";
import type { BackendChoice, ClassifierOptions, Evaluation, FitOptions } from "@hopgraph/nn";
import { Command, Option } from "commander";
import { count, decimal, graphArgument, open } from "../arguments.ts";
import { write } from "../output.ts";

interface Flags extends ClassifierOptions, Pick<FitOptions, "epochs" | "patience" | "learningRate" | "weightDecay"> {
  readonly type?: string;
  readonly fanouts?: (number | "all")[];
  readonly batchSize?: number;
  readonly backend: BackendChoice;
  readonly out?: string;
  readonly json?: boolean;
}

const fanoutList = (text: string): (number | "all")[] =>
  text.split(",").map((part) => (["all", "-1"].includes(part.trim()) ? "all" : count(part.trim())));

/** Finds out before training, not after it, that the model could not be saved. */
async function checkWritable(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (cause) {
    throw new HopgraphError(
      "UNWRITABLE_FILE",
      `${folder}: this cannot be used as a folder (${(cause as Error).message}). Choose another --out.`,
    );
  }
}

async function train(location: string, flags: Flags): Promise<void> {
  // Loaded here so that the other commands do not wait for TensorFlow.js.
  const { NodeClassifier, nodeTask, useBackend } = await import("@hopgraph/nn");
  const { model, hidden, dropout, seed, workers, epochs, patience, learningRate, weightDecay, out } = flags;
  const backend = useBackend(flags.backend);
  await using g = await open(location);
  const { query, train, validation, test, notes } = await nodeTask(g, flags);
  for (const note of notes) process.stderr.write(`note: ${note}\n`);
  using classifier = new NodeClassifier(g, query, { model, hidden, dropout, seed, workers });
  if (out !== undefined) await checkWritable(out);

  process.stderr.write(`Training ${model} on the ${backend} backend: ${query}\n`);
  const { history, best } = await classifier.fit({
    train,
    validation,
    epochs,
    patience,
    learningRate,
    weightDecay,
    progress: true,
  });
  if (out !== undefined) await classifier.save(out);
  const scores: Record<string, Omit<Evaluation, "count"> | undefined> = {
    validation: best.validation,
    test: test === undefined ? undefined : await classifier.evaluate(test),
  };

  if (flags.json)
    return write(`${JSON.stringify({ model, backend, epochs: history.length, bestEpoch: best.epoch, ...scores })}\n`);
  await write(`Kept epoch ${best.epoch} of ${history.length}.\n`);
  for (const [name, score] of Object.entries(scores))
    if (score) await write(`${name} accuracy ${score.accuracy.toFixed(4)}\n`);
  if (out !== undefined) await write(`Saved in ${out}.\n`);
}

export const trainCommand = new Command("train")
  .description("train a model, with defaults that suit most graphs")
  .addArgument(graphArgument())
  .addOption(new Option("--task <task>", "what to predict").choices(["node"]).default("node"))
  .addOption(new Option("--model <name>", "the network").choices(["sage", "gcn"]).default("sage"))
  .option("--type <name>", "the vertex type to classify (default: the one with labels)")
  .option("--fanouts <list>", 'neighbours for each hop, or "all"; one layer a hop (default: 25,10)', fanoutList)
  .option("--batch-size <n>", "seeds for each step (default: 512)", count)
  .option("--hidden <n>", "the width of the hidden layers (default: 64)", count)
  .option("--dropout <rate>", "(default: 0.5)", decimal)
  .option("--learning-rate <rate>", "(default: 0.01)", decimal)
  .option("--weight-decay <rate>", "(default: 0.07 / training labels)", decimal)
  .option("--epochs <n>", "the most passes over the training set (default: 300)", count)
  .option("--patience <n>", "epochs without gain before stopping (default: about 100 steps)", count)
  .option("--seed <n>", "fixes the split, the sampling and the weights (default: 0)", count)
  .option("--workers <n>", "sampling threads (default: the cores, up to 4)", count)
  .addOption(
    new Option("--backend <name>", "tensorflow is @tensorflow/tfjs-node")
      .choices(["auto", "wasm", "tensorflow"])
      .default("auto"),
  )
  .option("--out <dir>", "save the model in this folder")
  .option("--json", "print the result as one line of JSON")
  .addHelpText("after", "\nExample:\n  hopgraph train cora.json --task node --model gcn --out runs/cora")
  .action(train);
