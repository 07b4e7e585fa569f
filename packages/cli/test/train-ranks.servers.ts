import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, inject, test } from "vitest";
import { communities } from "../../../test/support/communities.ts";
import { folder } from "../../../test/support/files.ts";
import { ROOT } from "../../../test/support/processes.ts";

const { redis } = inject("servers");
const manifest = communities(300);
const FLAGS = ["--embed-ids", "all", "--hidden", "8", "--epochs", "40", "--patience", "40", "--batch-size", "10"];

const children = [];
afterAll(() => {
  for (const child of children) child.kill("SIGKILL");
});

function start(args, env = {}) {
  const child = spawn(process.execPath, args, { cwd: ROOT, env: { ...process.env, ...env } });
  children.push(child);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].on("data", (chunk) => {
      output[name] += chunk;
    });
  return { child, ended: once(child, "close").then(([status]) => ({ status, ...output })) };
}

/** Two ranks, told their places as torchrun would tell them. */
const ranks = (job, flagsOf) =>
  [0, 1].map((rank) =>
    start(["dist/cli.js", "train", manifest, "--json", "--workers", "0", "--job", job, ...flagsOf(rank)], {
      RANK: String(rank),
      WORLD_SIZE: "2",
      HOPGRAPH_REDIS: redis.url,
    }),
  );
const ends = (started) => Promise.all(started.map(({ ended }) => ended));
const saved = (run) => readFileSync(join(run, "model.json"), "utf8");

test.concurrent("a killed rank ends the job, which then resumes to the weights of an unbroken one", async () => {
  const [job, run, whole] = [randomUUID(), folder(), folder()];
  const [first, second] = ranks(job, () => [...FLAGS, "--out", run, "--rank-timeout", "2000"]);
  first.child.stderr.on("data", (chunk) => String(chunk).includes("epoch 1") && second.child.kill("SIGKILL"));
  const { status, stderr } = await first.ended;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/checkpoint in .*\nhopgraph: Rank 1 .* is lost/)]);

  const elsewhere = join(folder(), "missing");
  const resumed = await ends(ranks(job, (rank) => ["--resume", rank === 0 ? run : elsewhere]));
  const unbroken = await ends(ranks(job, () => [...FLAGS, "--out", whole]));
  expect(unbroken[0]).toMatchObject({ status: 0, stdout: expect.stringContaining('"epochs":40') });
  for (const end of [...resumed, unbroken[1]]) expect(end).toMatchObject({ status: 0, stdout: unbroken[0].stdout });
  expect(JSON.parse(saved(run)).files).toEqual(JSON.parse(saved(whole)).files);
  expect(existsSync(elsewhere)).toBe(false);
  expect(JSON.stringify([stderr, resumed, saved(run)])).not.toContain(redis.password.slice(0, 18));
});

test.concurrent("a rank whose thread is busy for longer than the time-out is not lost", async () => {
  const distributed = { worldSize: 2, redis: redis.url, job: randomUUID(), rankTimeout: 2000 };
  const program = (rank) => `
    import { openGraph } from "hopgraph";
    import { train } from "hopgraph/nn";
    const onEpoch = () => ${rank} && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4000);
    const options = { epochs: 1, embedIds: "none", workers: 0, distributed: ${JSON.stringify({ ...distributed, rank })} };
    console.log((await train(await openGraph(${JSON.stringify(manifest)}), { ...options, onEpoch })).history.length);`;
  const ended = await ends([0, 1].map((rank) => start(["--input-type=module", "-e", program(rank)])));
  expect(ended).toEqual(Array(2).fill({ status: 0, stdout: "1\n", stderr: "" }));
});

test.concurrent("a wrong password gives one message, which does not hold it", async () => {
  const url = Object.assign(new URL(redis.url), { password: "hunter2" }).href;
  const flags = ["--rank", "0", "--world-size", "2", "--redis", url];
  const { status, stderr } = await start(["dist/cli.js", "train", manifest, ...flags]).ended;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/hopgraph: redis:\/\/127.0.0.1:\d+: WRONGPASS.*\n$/)]);
  expect(stderr).not.toContain("hunter2");
});
