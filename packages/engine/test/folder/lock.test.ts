import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { openGraph } from "@hopgraph/engine";
import { expect, onTestFinished, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { updateTo } from "./chain.mjs";
import { storedChain, versionIn } from "./stored-chain.ts";

const CONTENDER = fileURLToPath(new URL("contender.mjs", import.meta.url));

/** Gives a process network and user namespaces of its own, as a container has. */
const CONTAINER = ["unshare", "--map-root-user", "--net"];

async function contender(...prefix) {
  const [command, ...args] = [...prefix, process.execPath, CONTENDER];
  const child = spawn(command, args, { stdio: ["ignore", "inherit", "inherit", "ipc"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child, "message");
  return child;
}

async function tryWriting(writer, dir) {
  (writer.send ?? writer.postMessage).call(writer, dir);
  return (await once(writer, "message"))[0];
}

async function kill(child) {
  child.kill("SIGKILL");
  await once(child, "exit");
}

const next = (g) => g.update(updateTo(g.version + 1));

test("of processes that race for the lock of a killed writer, exactly one wins", async () => {
  const dir = await storedChain();
  const left = await Promise.all([contender(), contender(), contender()]);
  await using g = await openGraph(dir);
  while (left.length > 0) {
    const outcomes = await Promise.all(left.map((child) => tryWriting(child, dir)));
    expect(outcomes.toSorted()).toEqual([...left.slice(1).map(() => "GRAPH_LOCKED"), "written"]);
    const [winner] = left.splice(outcomes.indexOf("written"), 1);
    await expect(next(g)).rejects.toThrow(`: the stored graph is locked by another writer (process ${winner.pid} on `);
    await kill(winner);
  }
  expect(await g.update(updateTo(4))).toMatchObject({ version: 4 });
  expect(await versionIn(dir)).toBe(4);
});

test("the lock holds against this process, by any path, until it is closed; a copy is not locked", async () => {
  const [dir, copy, link] = [await storedChain(), folder(), join(folder(), "link")];
  symlinkSync(dir, link, "junction");
  const [first, second] = [await openGraph(dir), await openGraph(link)];
  await next(first);
  // Windows does not let the lock's file be read.
  cpSync(dir, copy, { recursive: true, filter: (path) => process.platform !== "win32" || !path.endsWith(".lock") });
  await expect(next(second)).rejects.toMatchObject({ code: "GRAPH_LOCKED" });
  await using copied = await openGraph(copy);
  expect(await next(copied)).toMatchObject({ version: 2 });
  await first.close();
  expect(await second.update(updateTo(2))).toMatchObject({ version: 2 });
  await second.close();
});

test("a thread's lock holds against the others, and ends with the thread", async () => {
  const dir = await storedChain();
  const thread = new Worker(CONTENDER, { execArgv: [] });
  onTestFinished(() => thread.terminate());
  await once(thread, "message");
  expect(await tryWriting(thread, dir)).toBe("written");
  await using g = await openGraph(dir);
  await expect(next(g)).rejects.toMatchObject({ code: "GRAPH_LOCKED" });
  await thread.terminate();
  expect(await next(g)).toMatchObject({ version: 2 });
});

const hasContainers = spawnSync(CONTAINER[0], [...CONTAINER.slice(1), "true"]).status === 0;

test.runIf(hasContainers)("the lock holds between containers, and does not keep its process alive", async () => {
  const dir = await storedChain();
  const child = await contender(...CONTAINER);
  const [first, second] = [await openGraph(dir), await openGraph(dir)];
  await next(first);
  // A refusal within a process must not cost it the lock that other containers see.
  await expect(next(second)).rejects.toMatchObject({ code: "GRAPH_LOCKED" });
  expect(await tryWriting(child, dir)).toBe("GRAPH_LOCKED");
  await first.close();
  expect(await tryWriting(child, dir)).toBe("written");
  await expect(next(second)).rejects.toMatchObject({ code: "GRAPH_LOCKED" });
  child.disconnect();
  expect(await once(child, "exit")).toEqual([0, null]);
  expect(await second.update(updateTo(3))).toMatchObject({ version: 3 });
  await second.close();
});
