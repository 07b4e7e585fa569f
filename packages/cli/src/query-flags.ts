import type { Graph, QueryOptions, QueryResult } from "@hopgraph/engine";
import type { Command } from "commander";
import { parseCount, parseDecimal } from "./arguments.ts";

export type QueryFlags = Omit<QueryOptions, "signal">;

/** The flags of the commands that run an exact query. */
export const withQueryFlags = (command: Command): Command =>
  command
    .option("--timeout <ms>", "fail after this many milliseconds (default: never)", parseDecimal)
    .option("--max-rows <n>", "fail after this many rows, unless it has a limit() (default: 20 million)", parseCount)
    .option("--max-edges <n>", "fail after reading this many edges (default: a billion)", parseCount)
    .option("--plan <n>", "run this candidate of hopgraph explain (default: the cheapest)", parseCount);

export const queryOf = (g: Graph, text: string, { timeout, maxRows, maxEdges, plan }: QueryFlags): QueryResult =>
  g.query(text, { timeout, maxRows, maxEdges, plan });
