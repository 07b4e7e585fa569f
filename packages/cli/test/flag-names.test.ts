import { expect, test } from "vitest";
import { addModelFlags, COMMANDS } from "../src/commands/all.ts";
import { flagNamesOf, withFlagNames } from "../src/flag-names.ts";

await addModelFlags();
const said = (name, message) => withFlagNames(message, flagNamesOf(COMMANDS.find((own) => own.name() === name)));

test.each([
  ["query", 'Narrow it, or raise "timeout".', "Narrow it, or raise --timeout."],
  ["sample", '"worldSize" needs a "rank", from 0.', "--world-size needs --rank, from 0."],
  [
    "train",
    '"hidden" must be a multiple of "heads", got 5 and 2.',
    "--hidden must be a multiple of --heads, got 5 and 2.",
  ],
  ["train", 'The option "top" does not apply to the task "node".', '--top does not apply to the task "node".'],
  ["train", 'It is of another run: its "batchSize" differs.', "It is of another run: its --batch-size differs."],
  ["train", 'Name another "edge" to change that.', "Name another --edge to change that."],
  ["predict", 'Set TMPDIR, or raise "layerMemory".', "Set TMPDIR, or raise --layer-memory."],
  ["import", 'Choose another, or use the option "replace".', "Choose another, or use --replace."],
  ["update", 'Remove the row, or set missing to "skip".', "Remove the row, or give --missing skip."],
  ["update", "Head the file, or set format.header.", 'Head the file, or set "header" of --file-format.'],
  ["update", 'update(), at edges.e.format: Unknown key "a".', '--file-format: Unknown key "a".'],
  ["update", "update(), at edges.e.format.header: Expected boolean.", '"header" of --file-format: Expected boolean.'],
  ["train", 'It fails on a folder that is opened with "memory".', "It fails on a folder that is opened with --memory."],
])("%s names its flag in %s", (name, message, expected) => {
  expect(said(name, message)).toBe(expected);
});

test.each([
  'a.csv, row 2, column "type": "test" is not a number.',
  '"edge" has no splits. Name its "split" column when you load it.',
  'The validation set "test" has no labelled user.',
  'Unknown vertex type "model". Choose from "seed", "job".',
  'Lower "buckets" or "dim".',
])("the user's own words stay in %s", (message) => {
  expect(said("train", message)).toBe(message);
});

test("each option in a list is named by its flag", () => {
  const flags = new Map(["a", "b", "c"].map((name) => [name, `--${name}`]));
  expect(withFlagNames('Set the option "a", "b" or "c" to change that.', flags)).toBe(
    "Set --a, --b or --c to change that.",
  );
});
