import { HopgraphError } from "hopgraph";

/** The choice of this name. A wrong name is refused with the right ones. */
export function choose<T>(name: string, choices: Readonly<Record<string, T>>): T {
  if (Object.hasOwn(choices, name)) return choices[name];
  const names = Object.keys(choices).join(" or ");
  throw new HopgraphError("INVALID_ARGUMENT", `This example has no data named ${JSON.stringify(name)}. Give ${names}.`);
}
