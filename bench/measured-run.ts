import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** What a program printed, its time by the clock, and its peak resident memory. */
export interface MeasuredRun {
  readonly output: string;
  readonly seconds: number;
  readonly megabytes: number;
}

/** Runs a program under GNU time. */
export async function measured(...command: string[]): Promise<MeasuredRun> {
  const { stdout, stderr } = await promisify(execFile)("/usr/bin/time", ["-f", "\n%e %M", ...command], {
    maxBuffer: 1 << 28,
  });
  const [seconds, kilobytes] = (stderr.trim().split("\n").at(-1) as string).split(" ").map(Number);
  return { output: stdout, seconds, megabytes: Math.round(kilobytes / 1024) };
}

export const hopgraph = (...args: string[]): Promise<MeasuredRun> =>
  measured(process.execPath, fileURLToPath(new URL("../dist/cli.js", import.meta.url)), ...args);
