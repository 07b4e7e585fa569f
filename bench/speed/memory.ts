import { readdirSync, readFileSync } from "node:fs";

/** Linux only. Pages that several processes share are split among them, so forked workers are not overcounted. */
function bytesOfTree(pid: number): number {
  try {
    const own = /^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8"))?.[1] ?? 0;
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").match(/\d+/g) ?? [],
    );
    return children.reduce((sum, child) => sum + bytesOfTree(Number(child)), 1024 * Number(own));
  } catch {
    // It ended meanwhile.
    return 0;
  }
}

/** The most memory that a process and its children hold until `work` settles. Looking is slow, so time nothing beside it. */
export async function peakDuring(pid: number, work: Promise<unknown>): Promise<number> {
  let peak = 0;
  const timer = setInterval(() => {
    peak = Math.max(peak, bytesOfTree(pid));
  }, 100);
  await work.finally(() => clearInterval(timer));
  return peak;
}
