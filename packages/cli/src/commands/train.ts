import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { HopgraphError } from "@hopgraph/engine";
import { printable } from "@hopgraph/gsl";
import type { BackendChoice, TrainOptions, TrainResult } from "@hopgraph/nn";
import { Command, InvalidArgumentError, Option } from "commander";
import {
  backendOption,
  count,
  decimal,
  graphArgument,
  memoryOption,
  open,
  place,
  type StoreFlags,
} from "../arguments.ts";
import { interruption } from "../interrupt.ts";
import { launchedAs, type RankFlags } from "../launcher.ts";
import { note, say } from "../messages.ts";
import { write } from "../output.ts";

interface Flags extends Omit<TrainOptions, "resume">, RankFlags, StoreFlags {
  readonly backend: BackendChoice;
  readonly out?: string;
  readonly resume?: string;
  readonly json?: boolean;
}

/** What ends a job through no fault of its options, so that it is worth resuming. */
const PASSING = ["RANK_LOST", "STORE_UNREACHABLE"];

const fanoutList = (text: string): (number | "all")[] =>
  text.split(",").map((part) => (["all", "-1"].includes(part.trim()) ? "all" : count(part.trim())));

function classWeights(text: string): TrainOptions["classWeights"] {
  if (text === "balanced") return text;
  const entries = text.split(",").map((part) => /^(.*)=([^=]*)$/.exec(part));
  if (entries.includes(null)) throw new InvalidArgumentError('Expected "balanced", or a list such as fraud=20,ok=1.');
  return Object.fromEntries((entries as RegExpExecArray[]).map(([, name, weight]) => [name, decimal(weight)]));
}

function gained({ since, version, seeds }: NonNullable<TrainResult["caughtUp"]>): string {
  if (since === version) return `Nothing is new: the model has learned version ${version} already.`;
  const versions = `from version ${since} to ${version}`;
  return seeds === 0
    ? `Nothing to learn ${versions}.`
    : `Caught up ${versions}, on ${seeds} changed seed${seeds === 1 ? "" : "s"}.`;
}

async function printResult(
  { task, name, history, best, test, edges, caughtUp }: TrainResult,
  backend: string,
  asJson?: boolean,
): Promise<void> {
  const scores = { validation: best.validation, test };
  const facts = { task, model: name, backend, epochs: history.length, bestEpoch: best.epoch, edges, caughtUp };
  if (asJson && caughtUp) say(gained(caughtUp));
  if (asJson) return write(`${JSON.stringify({ ...facts, ...scores })}\n`);
  if (caughtUp) await write(`${gained(caughtUp)}\n`);
  if (history.length > 0) await write(`Kept epoch ${best.epoch} of ${history.length}.\n`);
  for (const [part, own] of Object.entries(scores)) {
    const shown = Object.entries(own ?? {}).filter(([score]) => score !== "count" && score !== "loss");
    if (own) await write(`${part} ${shown.map(([score, value]) => `${score} ${value.toFixed(4)}`).join(", ")}\n`);
  }
}

async function run(location: string, flags: Flags): Promise<void> {
  const { backend: choice, out, resume, json, memory, ...rest } = flags;
  const { rank, worldSize, redis, job, rankTimeout, joinTimeout, ...options } = rest;
  const distributed = launchedAs(flags, location, process.env);
  // The other ranks have no files, and leave the talking to the first.
  const isFirst = !distributed?.rank;
  if (isFirst && resume !== undefined && !existsSync(join(resume, "model.json")))
    throw new HopgraphError("UNREADABLE_FILE", `${resume} holds no run to resume. Start one with --out.`);
  // Loaded here so that the other commands do not wait for TensorFlow.js.
  const { train, useBackend } = await import("@hopgraph/nn");
  const backend = useBackend(choice);
  await using g = await open(location, { memory });
  // Even a run that is not to be kept leaves a checkpoint if it is interrupted.
  const kept = out ?? resume;
  const checkpoint = kept ?? join(tmpdir(), `hopgraph-run-${randomUUID().slice(0, 8)}`);
  using interrupt = interruption();
  const { signal } = interrupt;
  const place = distributed ? `, as rank ${distributed.rank} of ${distributed.worldSize}` : "";
  say(`Training on the ${backend} backend${place}.`);
  let hasBegun = resume !== undefined;
  let isCutShort = false;
  try {
    const onStep = (): void => {
      hasBegun = true;
    };
    const trained = await train(g, {
      ...options,
      checkpoint,
      // Commander makes it true when the flag is not given, which would overrule a resumed run.
      normalise: options.normalise ? undefined : false,
      report: options.report && kept !== undefined,
      resume,
      signal,
      distributed,
      onNote: isFirst ? note : undefined,
      onStep,
      progress: isFirst,
    });
    trained.model.dispose();
    await printResult(trained, backend, json);
    if (isFirst && kept !== undefined && !json) await write(`Saved in ${printable(kept)}.\n`);
    if (trained.report !== undefined) say(`Open ${printable(trained.report)} in a browser for the report.`);
  } catch (error) {
    const isInterrupted = error === signal.reason;
    isCutShort =
      isInterrupted || (distributed !== undefined && error instanceof HopgraphError && PASSING.includes(error.code));
    const left = isFirst
      ? `with a checkpoint in ${checkpoint}. To go on, train again with --resume and that folder`
      : "and rank 0 keeps the checkpoint";
    if (isInterrupted || (isCutShort && isFirst)) say(`Stopped, ${hasBegun ? left : "before training began"}.`);
    if (!isInterrupted) throw error;
  } finally {
    if (kept === undefined && !(isCutShort && hasBegun)) await rm(checkpoint, { recursive: true, force: true });
  }
}

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

export const trainCommand = new Command("train")
  .description("train a model, with defaults that suit most graphs")
  .addArgument(graphArgument())
  .addOption(choice("--task <task>", "what to predict (default: node, if a vertex has a label)", ["node", "link"]))
  .option(
    "--model <name>",
    "sage (default), gcn, gat, gin, rgcn, tgat, node2vec, deepwalk; for links also seal, tgn, ultragcn, transe, distmult",
  )
  .option("--out <dir>", "keep the run, and so the model, in this folder, with a report.html", place)
  .option("--no-report", "write no report.html")
  .option("--resume <dir>", "go on with the run in this folder, or if it is over learn what the graph has gained since")
  .option("--seed <n>", "fixes the split, the sampling and the weights (default: 0)", count)
  .option("--json", "print the result as one line of JSON")
  .optionsGroup("Data:")
  .addOption(memoryOption())
  .option("--type <name>", "the vertex type to classify (default: the one with labels)")
  .option("--edge <name>", "the edge type to predict (default: the largest); for vertices, the only one to follow")
  .option("--relation <attr>", "the attribute that holds an edge's relation (default: its label)")
  .addOption(choice("--split-by <way>", "how edges are held out", ["random", "time", "column"]))
  .option("--validation <share>", "held out for validation (default: 0.2 of vertices, 0.05 of edges)", decimal)
  .option("--test <share>", "held out for testing (default: 0.2 of vertices, 0.1 of edges)", decimal)
  .option("--top <k>", "also rank held-out edges among all candidates, and choose the epoch by that", count)
  .optionsGroup("Sampling:")
  .addOption(choice("--form <form>", "what the model reads (default: subgraph)", ["subgraph", "ego"]))
  .option("--fanouts <list>", 'neighbours for each hop, or "all"; one layer a hop', fanoutList)
  .option("--batch-size <n>", "seeds for each step", count)
  .option("--negatives <n>", "for each edge, or each vertex of a walk", count)
  .option("--walk-length <n>", "(default: 80)", count)
  .option("--window <n>", "the reach of a vertex's context in a walk (default: 5)", count)
  .option("--p <value>", "node2vec's return parameter", decimal)
  .option("--q <value>", "node2vec's in-out parameter", decimal)
  .option("--workers <n>", "sampling threads (default: the cores, up to 4)", count)
  .optionsGroup("Model:")
  .option("--hidden <n>", "the width of hidden layers and embeddings", count)
  .option("--layers <n>", "on a SubGraph (default: one for each hop)", count)
  .option("--dropout <rate>", "the share of each layer's inputs that training drops", decimal)
  .option("--input-dropout <rate>", "the same for the first layer alone", decimal)
  .option("--heads <n>", "of attention", count)
  .addOption(choice("--aggregator <name>", "of GraphSAGE", ["mean", "sum", "max", "gcn"]))
  .addOption(
    choice("--embed-ids <which>", "the vertex types that embed their ids", ["auto", "all", "none", "featureless"]),
  )
  .option("--no-normalise", "feed numbers and multihots as they are, not normalised")
  .addOption(choice("--decoder <name>", "how two embeddings give a score", ["dot", "cosine", "mlp"]))
  .optionsGroup("Training:")
  .addOption(choice("--loss <name>", "for links", ["sigmoid", "softmax", "bpr", "margin", "softplus"]))
  .option("--margin <value>", "of the triplet losses", decimal)
  .option("--temperature <value>", "divides dot products and cosines", decimal)
  .option("--class-weights <weights>", '"balanced", or a list such as fraud=20', classWeights)
  .addOption(choice("--optimizer <name>", "(default: adam)", ["adam", "adagrad"]))
  .option("--learning-rate <rate>", "(default: by model)", decimal)
  .option("--weight-decay <rate>", "(default: by model)", decimal)
  .option("--clip-norm <length>", "the most that a step's gradient may be", decimal)
  .option(
    "--epochs <n>",
    "the most passes over the training set (default: 300; for walks about 20; to catch up 2)",
    count,
  )
  .option("--replay <ratio>", "when --resume catches up: old seeds for each new one (default: 1)", decimal)
  .option("--patience <n>", "epochs without gain before stopping (default: about 100 steps)", count)
  .option("--monitor <score>", "the validation score that picks the epoch to keep")
  .option("--checkpoint-seconds <n>", "the time between checkpoints (default: 60)", decimal)
  .addOption(backendOption())
  .optionsGroup("Several processes:")
  .option("--rank <n>", "this process's number, from 0 (default: RANK, or Slurm's or Kubernetes's)", count)
  .option("--world-size <n>", "how many train together (default: WORLD_SIZE, or Slurm's)", count)
  .option("--redis <url>", "where they meet (default: HOPGRAPH_REDIS, or the graph if it is in Redis)")
  .option("--job <name>", "tells this job from others on that Redis (default: the launcher's id for it)")
  .option("--rank-timeout <ms>", "the silence after which a rank is lost (default: 20000)", decimal)
  .option("--join-timeout <ms>", "the wait for all ranks to start (default: 120000)", decimal)
  .addHelpText(
    "after",
    "\nExamples:\n  hopgraph train cora.json --task node --model gcn --out runs/cora\n  hopgraph train shop.json --task link --model ultragcn --top 20\n  hopgraph train shop.graph --resume runs/shop",
  )
  .action(run);
