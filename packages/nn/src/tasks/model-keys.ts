import { show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";

// Which options each model reads. Any other would be ignored in silence, so it is refused.

const STACK = ["layers", "dropout", "inputDropout", "activation", "shared", "embedIds", "normalise", "fanouts"];
const PAIRS = ["loss", "margin", "negatives"];
const TOWERS = [...PAIRS, "decoder", "temperature"];
const WALKS = ["window", "negatives", "walkLength", "p", "q"];

/** The models that stack layers, with their options beyond those that all such have. */
const STACKS: Readonly<Record<string, readonly string[]>> = {
  sage: ["aggregator"],
  gcn: [],
  gat: ["heads", "outputHeads"],
  gin: [],
  rgcn: [],
  tgat: ["heads"],
  tgn: ["heads"],
};

const OTHERS: Readonly<Record<string, readonly string[]>> = {
  seal: [...STACK, ...PAIRS, "aggregator"],
  deepwalk: WALKS,
  node2vec: WALKS,
  ultragcn: ["negatives"],
  transe: [...PAIRS, "relation"],
  distmult: [...PAIRS, "relation"],
};

const PARTICULAR = new Set([...TOWERS, "form", ...Object.values(STACKS).flat(), ...Object.values(OTHERS).flat()]);

/** A class of the user's own may read any option. */
export function checkModelKeys(task: "node" | "link", model: unknown, options: object): void {
  if (typeof model !== "string") return;
  const own = OTHERS[model] ?? [...STACK, "form", ...STACKS[model], ...(task === "link" ? TOWERS : [])];
  const [stray] =
    Object.entries(options).find(([key, value]) => value !== undefined && PARTICULAR.has(key) && !own.includes(key)) ??
    [];
  if (stray)
    throw badArgument(`The option ${show(stray)} does not apply to the model ${model} for the task ${show(task)}.`);
}
