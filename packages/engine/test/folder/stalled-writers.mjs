// Runs one life of a writer again and again, each time in a folder of its own and one change to the disk further, and
// stalls it there for good. Then it kills itself, so that one SIGKILL catches a writer at every point.

import { cpSync, writeFileSync } from "node:fs";
import files from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import { join, relative, sep } from "node:path";
import { updateTo } from "./chain.mjs";

const [base, root] = process.argv.slice(2);
const runs = [];
/** Kept, or the files of stalled writers would be closed when they are collected. */
const handles = [];

function runAt(path) {
  const [number, ...rest] = relative(root, String(path)).split(sep);
  return { run: runs[number], file: rest.join("/") };
}

function stall(run) {
  run.stop();
  return new Promise(() => {});
}

/** Makes a call, unless its run has used up its changes. */
async function step(call, path, act) {
  const { run, file } = runAt(path);
  if (!run) return act();
  const isSync = call.endsWith("sync");
  if (isSync ? run.left < 0 : --run.left < 0) return stall(run);
  const result = await act();
  run.trace.push([call, file]);
  return run.left <= 0 ? stall(run) : result;
}

for (const call of ["mkdir", "rename", "unlink", "writeFile"]) {
  const real = files[call];
  files[call] = (path, ...rest) => step(call, path, () => real(path, ...rest));
}

const realOpen = files.open;
files.open = async (path, flags) => {
  const open = () => realOpen(path, flags).then((opened) => handles[handles.push(opened) - 1]);
  const handle = await (flags.startsWith("w") ? step("create", path, open) : open());
  for (const call of ["writeFile", "truncate", "sync", "datasync"]) {
    const real = handle[call].bind(handle);
    handle[call] = (...given) => step(call, path, () => real(...given));
  }
  // A write to a log is done in two, as the system may, so that a kill also falls inside it.
  const writev = handle.writev.bind(handle);
  handle.writev = (pieces, at) =>
    step("write", path, () => writev(path.endsWith(".log") && pieces.length > 2 ? pieces.slice(0, 2) : pieces, at));
  return handle;
};
syncBuiltinESMExports();

const { openGraph } = await import("../../../../dist/index.js");

async function live(run) {
  const [own, copy] = ["graph", "copy"].map((name) => join(run.folder, name));
  cpSync(base, own, { recursive: true });
  const g = await openGraph(own);
  async function update(version) {
    run.asked = version;
    await g.update(updateTo(version));
    run.acknowledged = version;
    run.trace.push(["acknowledge", "graph"]);
  }
  async function save(options) {
    run.saving = g.version;
    await g.save(copy, options);
    run.saved = run.saving;
    run.trace.push(["acknowledge", "copy"]);
  }
  await update(2);
  await Promise.all([g.compact(), update(3)]);
  await save();
  await update(4);
  await save({ replace: true });
  await g.close();
  run.isWhole = true;
}

function start() {
  const run = { folder: join(root, String(runs.length)), left: runs.length + 1, trace: [], asked: 1, acknowledged: 1 };
  runs.push(run);
  return new Promise((stop, fail) => {
    run.stop = stop;
    live(run).then(stop, fail);
  });
}

while (!runs.some((run) => run.isWhole)) await Promise.all([start(), start(), start(), start()]);
writeFileSync(join(root, "runs.json"), JSON.stringify(runs));
process.kill(process.pid, "SIGKILL");
