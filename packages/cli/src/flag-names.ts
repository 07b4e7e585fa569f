import type { Command } from "commander";

/** For each option of the SDK, the flag that sets it. */
export type FlagNames = ReadonlyMap<string, string>;

/** The options whose flags are named otherwise. */
const RENAMED: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  init: { format: "--file-format" },
  sample: { batch: "--from-batch" },
  train: { normalise: "--no-normalise", checkpoint: "--out" },
};

/** The options that several flags set. The one to name is the one that was given. */
function sharedNames(command: Command): Record<string, string> {
  if (command.name() !== "predict") return {};
  const { split, sampled } = command.opts();
  return {
    vertices: split === undefined ? "--ids" : "--split",
    exact: sampled ? "--sampled" : "--exact",
  };
}

export function flagNamesOf(command: Command): FlagNames {
  const own = command.options.flatMap((option) =>
    option.negate || !option.long ? [] : [[option.attributeName(), option.long] as const],
  );
  return new Map([...own, ...Object.entries({ ...RENAMED[command.name()], ...sharedNames(command) })]);
}

// A user's column or split may be called "test" too, so a quoted word is an option only where a sentence uses it as one.
const AS_SUBJECT = /(?<=^|\. )"(\w+)"(?= (?:must|needs|is for|does not|has to|cannot) )/g;
const AS_OBJECT =
  /(?<=\b(?:[Rr]aise|[Ll]ower|Set|(?:,|or) set|[Gg]ive|needs|opened with|without|whatever|[Nn]ame another|which is|multiple of|run: its|both as|and as) )(?:an? |the )?"(\w+)"(?! (?:column|attribute))/g;
const AS_OPTION = /\b[Tt]he option "(\w+)"/g;
const AFTER_FLAG = /(?<=\b[Ss]et --[\w-]+(?:, "\w+")*(?:,| or) )"(\w+)"/g;
const AS_SWITCH = /\bturn (on|off) the option "(\w+)"/g;
const WITH_VALUE = /\bset (missing|unknownNodes) to "(\w+)"(?: or "(\w+)")?/g;

/** Puts a message of the SDK in the command's words: `raise "maxRows"` becomes `raise --max-rows`. */
export function withFlagNames(message: string, flags: FlagNames): string {
  const switched = message.replace(AS_SWITCH, (whole, state, option) => {
    const flag = flags.get(option);
    return flag ? `give ${state === "on" ? flag : `--no-${flag.slice(2)}`}` : whole;
  });
  const named = [AS_OPTION, AS_SUBJECT, AS_OBJECT, AFTER_FLAG].reduce(
    (text, pattern) => text.replace(pattern, (whole, option) => flags.get(option) ?? whole),
    switched,
  );
  const valued = named.replace(WITH_VALUE, (whole, option, value, other) =>
    flags.has(option) ? `give ${flags.get(option)} ${value}${other ? ` or ${other}` : ""}` : whole,
  );
  // An update has no manifest to set a format in.
  const isUpdate = flags.has("fileFormat") && !flags.has("format");
  if (!isUpdate) return valued;
  return valued
    .replace(/^update\(\), at \w+\..*?\.format(?=[.:])/gm, "--file-format")
    .replace(/^--file-format\.(\w+)|(?<= )format\.(\w+)/gm, '"$1$2" of --file-format');
}
