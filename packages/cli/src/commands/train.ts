import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { HopgraphError } from "@hopgraph/engine";
import { printable } from "@hopgraph/gsl";
import type { BackendChoice, TrainOptions } from "@hopgraph/nn";
import { Command } from "commander";
import { backendOption, graphArgument, memoryOption, open, parseOutputPath, type StoreFlags } from "../arguments.ts";
import { interruption } from "../interrupt.ts";
import { distributedOptionsOf, type RankFlags } from "../launcher.ts";
import { note, recordDone, say } from "../messages.ts";
import { write } from "../output.ts";
import { printResult } from "../train-result.ts";

interface TrainFlags extends Omit<TrainOptions, "resume">, RankFlags, StoreFlags {
  readonly backend: BackendChoice;
  readonly out?: string;
  readonly resume?: string;
  readonly json?: boolean;
}

/** Failures that are not caused by the job's options, so that it is worth resuming. */
const RESUMABLE_ERRORS = ["RANK_LOST", "STORE_UNREACHABLE"];

async function run(location: string, flags: TrainFlags): Promise<void> {
  const { backend: choice, out, resume, json, memory, ...rest } = flags;
  const { rank, worldSize, redis, job, rankTimeout, joinTimeout, ...options } = rest;
  const distributed = distributedOptionsOf(flags, location, process.env);
  // Only rank 0 writes files and prints notes.
  const isFirst = !distributed?.rank;
  const { holdsSearch } = await import("@hopgraph/nn/internal");
  if (isFirst && resume !== undefined && !existsSync(join(resume, "model.json")) && !(await holdsSearch(resume)))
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
      report: options.report && kept !== undefined,
      resume,
      signal,
      distributed,
      onNote: isFirst ? note : undefined,
      onStep,
      progress: isFirst,
    });
    if (isFirst && kept !== undefined) recordDone(`The model was trained, and is saved in ${kept}.`);
    trained.model.dispose();
    await printResult(trained, backend, json);
    if (isFirst && kept !== undefined && !json) await write(`Saved in ${printable(kept)}.\n`);
    if (trained.report !== undefined) say(`Open ${printable(trained.report)} in a browser for the report.`);
  } catch (error) {
    const isInterrupted = error === signal.reason;
    isCutShort =
      isInterrupted ||
      (distributed !== undefined && error instanceof HopgraphError && RESUMABLE_ERRORS.includes(error.code));
    const left = isFirst
      ? `with a checkpoint in ${checkpoint}. To go on, train again with --resume and that folder`
      : "and rank 0 keeps the checkpoint";
    if (isInterrupted || (isCutShort && isFirst)) say(`Stopped, ${hasBegun ? left : "before training began"}.`);
    if (!isInterrupted) throw error;
  } finally {
    if (kept === undefined && !(isCutShort && hasBegun)) await rm(checkpoint, { recursive: true, force: true });
  }
}

export const trainCommand = new Command("train")
  .description("train a model, with defaults that suit most graphs")
  .addArgument(graphArgument())
  .option("--out <dir>", "keep the run, and so the model, in this folder, with a report.html", parseOutputPath)
  .option("--no-report", "write no report.html")
  .option("--resume <dir>", "go on with the run in this folder, or if it is over learn what the graph has gained since")
  .option("--json", "print the result as one line of JSON")
  .addOption(memoryOption())
  .addOption(backendOption())
  .addHelpText(
    "after",
    "\nExamples:\n  hopgraph train cora.json --task node --model gcn --out runs/cora\n  hopgraph train cora.json --tune 300 --out runs/tuned\n  hopgraph train shop.json --task link --model ultragcn --top 20\n  hopgraph train shop.json --predict 'PREDICT SUM(orders.price, 0, 30, days) FOR EACH customers.id'\n  hopgraph train shop.graph --resume runs/shop",
  )
  .action(run);
