import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { csv, folder } from "../../../test/support/files.ts";
import { hopgraph, node, ROOT } from "../../../test/support/processes.ts";
import { addModelFlags, COMMANDS } from "../src/commands/all.ts";

// What every command owes a new user.

await addModelFlags();

const spokes = Array.from({ length: 3000 }, (_, i) => [i + 1, 0]);
const root = folder({
  "e.csv": csv("a,b", [...spokes, [0, 1]]),
  "g.json": { edges: { e: { source: "e.csv", from: "v", to: "v", directed: false } } },
});
const [graph, table] = ["g.json", "e.csv"].map((name) => join(root, name));
const ENDLESS = 'g.V("v").shuffle({traverse: false}).alias("v")';
const LONG = 'g.V("v").alias("a").outV("e").outV("e").alias("b").paths()';

/** Runs the command, closing the named streams at once, or after their first output. */
async function closing(streams, args, isMidway = false) {
  const child = spawn(process.execPath, ["dist/cli.js", ...args], { cwd: ROOT });
  const output = { stdout: "", stderr: "" };
  const closed = once(child, "close");
  for (const name of ["stdout", "stderr"]) {
    if (!streams.includes(name)) child[name].on("data", (chunk) => (output[name] += chunk));
    else if (isMidway) child[name].once("data", () => child[name].destroy());
    else child[name].destroy();
  }
  return { status: (await closed)[0], ...output };
}

const ONLY_NOTES = expect.stringMatching(/^(?:note: .*\n)*$/);

describe.each(COMMANDS.map((command) => [command.name(), command]))("%s", (name, command) => {
  test("has help with examples that use its own flags", () => {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const examples = help
      .split(/\nExamples?:\n/)[1]
      .trimEnd()
      .split("\n");
    for (const example of examples) expect(example).toMatch(new RegExp(`^  hopgraph ${name} `));
    const flags = command.options.map(({ long }) => long);
    expect(flags).toEqual(expect.arrayContaining(examples.join(" ").match(/--[a-z-]+/g) ?? []));
  });

  test("gives one message for a file that is not there", () => {
    const rest = {
      sample: ["g"],
      query: ["g"],
      explain: ["g"],
      predict: ["x", "--out", "x.csv"],
      import: ["--to", "x"],
      update: ["--compact"],
    };
    expect(hopgraph(name, "nowhere", ...(rest[name] ?? []))).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^hopgraph: .*\n$/),
    });
  });
});

test("the help lists every command with an example, also for a bare hopgraph", () => {
  const { status, stdout } = hopgraph("--help");
  expect(status).toBe(0);
  for (const command of COMMANDS) expect(stdout).toContain(`\n  ${command.name()} `);
  expect(stdout).toMatch(/Example.*\n {2}hopgraph init /);
  expect(hopgraph()).toMatchObject({ status: 1, stdout: "", stderr: stdout });
});

test.each([
  [["trian"], /Did you mean train\?/],
  [["info", graph, "--jsno"], /Did you mean --json\?\)\nSee hopgraph info --help/],
  [["train", table], /is not a manifest.*\nTo make a manifest from tables, run: hopgraph init /],
  [["query", graph, LONG, "--max-edges", "5"], /raise --max-edges\.\n$/],
  [["info", "file://elsewhere/g.json"], /^hopgraph: .*\n$/],
  [["info", "a\u001b[31m.json"], /^hopgraph: a\\x1b\[31m\.json: no such file/],
])("a mistake exits with 1 and says what to do %#", (args, message) => {
  expect(hopgraph(...args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

describe("a closed pipe", () => {
  test.each([
    ...["table", "arrow"].map((format) => ["sample", format, ENDLESS]),
    ...["table", "json", "csv", "arrow"].map((format) => ["query", format, LONG]),
  ])("ends %s --format %s in mid-stream", async (name, format, query) => {
    expect(await closing(["stdout"], [name, graph, query, "--format", format], true)).toMatchObject({
      status: 0,
      stderr: ONLY_NOTES,
    });
  });

  test("for notes loses no result, and hides no failure", async () => {
    const { status, stdout } = await closing(["stderr"], ["info", graph, "--json"]);
    expect([status, JSON.parse(stdout).edges.e.merged]).toEqual([0, 1]);
    expect((await closing(["stdout", "stderr"], ["info", "nowhere"])).status).toBe(1);
  });

  test("does not stop a command that writes files", async () => {
    const stored = join(root, "stored");
    expect((await closing(["stdout", "stderr"], ["import", graph, "--to", stored])).status).toBe(0);
    expect(existsSync(stored)).toBe(true);
    const update = ["update", stored, "--edges", `e=${join(folder({ "n.csv": "a,b\n1,2\n" }), "n.csv")}`, "--compact"];
    expect(await closing(["stdout"], update)).toMatchObject({ status: 0, stderr: ONLY_NOTES });
    expect(JSON.parse(hopgraph("info", stored, "--json").stdout)).toMatchObject({
      version: 1,
      edges: { e: { count: 3001 } },
    });
  });
});

test("piped output has no colour or bar, even where colour is forced", () => {
  const env = { ...process.env, FORCE_COLOR: "1", NO_COLOR: undefined };
  for (const args of [
    ["info", graph],
    ["train", graph, "--model", "distmult", "--epochs", "1", "--hidden", "4"],
  ]) {
    const { status, stdout, stderr } = node(["dist/cli.js", ...args], { env });
    expect(status).toBe(0);
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  }
});
