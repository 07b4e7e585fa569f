import { type OptionSchema, option } from "../../option-schema.ts";
import { CLASS_OPTIONS } from "./class-options.ts";
import { NUMBER_OPTIONS } from "./number-options.ts";

function refused(schema: OptionSchema, reason: string): OptionSchema {
  return Object.fromEntries(Object.keys(schema).map((name) => [name, option(`left out, as ${reason}`, () => false)]));
}

/** What each head reads. It knows the other's options only to say why it refuses them. */
export const OPTIONS_BY_HEAD = {
  classes: { ...CLASS_OPTIONS, ...refused(NUMBER_OPTIONS, "it is for numbers and these labels are classes") },
  numbers: { ...NUMBER_OPTIONS, ...refused(CLASS_OPTIONS, "it is for classes and these labels are numbers") },
};
