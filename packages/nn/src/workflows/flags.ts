import { isRecord } from "@hopgraph/gsl";
import type { OptionSchema } from "../option-schema.ts";

const shellWord = (text: string): string =>
  /^[\p{L}\p{N}_.,/:=+-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Options as the arguments of a command, to paste into a shell. Those without a flag are left out. */
export function flagsText(schema: OptionSchema, options: object): string {
  const words = Object.entries(options).flatMap(([name, value]) => {
    const { flag } = schema[name];
    if (!flag) return [];
    const long = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const [, , kind = "<value>"] = flag;
    if (kind.startsWith("<"))
      return [
        `--${long}`,
        shellWord(
          isRecord(value)
            ? Object.entries(value)
                .map((pair) => pair.join("="))
                .join()
            : String(value),
        ),
      ];
    if (kind === (value ? "off" : "on")) return [];
    return [value ? `--${long}` : `--no-${long}`];
  });
  return words.join(" ");
}
