import { expect, test, vi } from "vitest";
import { addModelFlags, COMMANDS } from "../src/commands/all.ts";
import { flagNamesOf } from "../src/flag-names.ts";

await addModelFlags();
const commandOf = (name) => COMMANDS.find((own) => own.name() === name);

// All are refused before a graph is opened, so they need neither files nor a process.
test.each([
  ["predict run g.json --out -", "cannot go to standard output"],
  ["train g.json --out -", "cannot go to standard output"],
  ["import g.json --to -", "cannot go to standard output"],
  ["predict run g.json --out a.csv --sampled --layer-memory 1MB", "cannot be used with option '--sampled'"],
  ["update g --compact --unknown-nodes add", "--unknown-nodes is for an update's files"],
  ["update g --edges e=a.csv --key ", "--key must not be empty"],
  ["train g.json --join-timeout 5", "are for several processes"],
])("%s is refused", async (line, message) => {
  const [name, ...args] = line.split(" ");
  using _error = vi.spyOn(commandOf(name), "error").mockImplementation((text) => {
    throw new Error(text);
  });
  await expect(commandOf(name).parseAsync(args, { from: "user" })).rejects.toThrow(message);
});

test.each([
  [{ ids: ["1"], exact: true }, ["--ids", "--exact"]],
  [{ split: "test", sampled: true }, ["--split", "--sampled"]],
])("of two flags for one option, a message names that of %j", (flags, expected) => {
  using _opts = vi.spyOn(commandOf("predict"), "opts").mockReturnValue(flags);
  const names = flagNamesOf(commandOf("predict"));
  expect([names.get("vertices"), names.get("exact")]).toEqual(expected);
});
