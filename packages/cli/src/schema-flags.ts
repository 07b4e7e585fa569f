import type { OptionSchema, OptionSpec } from "@hopgraph/nn/internal";
import { type Command, InvalidArgumentError, Option } from "commander";

function flagFor(name: string, { flag, choices, parse, expected }: OptionSpec): Option | undefined {
  if (!flag) return undefined;
  const [group, help, value = !parse ? "<name>" : expected.includes("whole") ? "<n>" : "<number>"] = flag;
  const long = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const syntax = value.startsWith("on") ? `--${long}` : value === "off" ? `--no-${long}` : `--${long} ${value}`;
  const option = new Option(syntax, help).helpGroup(`${group}:`);
  if (choices) return option.choices(choices);
  if (!parse) return option;
  return option.argParser((text) => {
    const parsed = parse(text);
    if (parsed === undefined) throw new InvalidArgumentError(`Expected ${expected}.`);
    return parsed;
  });
}

/** Gives a command a flag for each option of a schema that has one. */
export function addFlags(command: Command, schema: OptionSchema): void {
  for (const [name, spec] of Object.entries(schema)) {
    const option = flagFor(name, spec);
    if (!option) continue;
    command.addOption(option);
    const [group, , value] = spec.flag ?? [];
    if (value === "on or off")
      command.addOption(
        new Option(`--no-${option.name()}`, `the opposite of --${option.name()}`).helpGroup(`${group}:`),
      );
    // Commander sets it to true when `--no-NAME` is not given, which would overrule a resumed run.
    if (option.negate) command.setOptionValueWithSource(name, undefined, "default");
  }
}
