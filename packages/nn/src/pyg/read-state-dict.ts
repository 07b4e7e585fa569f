import { isDeepStrictEqual } from "node:util";
import { modelMismatch } from "../checks.ts";
import type { StateDict } from "../state.ts";
import { PYG_NORM_NAMES, PYG_WEIGHT_NAMES, type PygLayers } from "./pyg-layers.ts";

// What modules call the layers around their convs. The first of each is the name that `savePyg` writes.
const INPUT_NAMES = ["lin_in."];
const OUTPUT_NAMES = ["lin.", "lin_out."];
const RESIDUAL = /^(?:lins|skips|res|residuals)\.\d+\.(?=weight$)/;
const NORM = /^(?:(?:norms|bns|lns|batch_norms|layer_norms)\.|norm|bn|ln)\d+\.(?:module\.)?(?=weight$)/;

const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** The layers in a `state_dict`. Convs are known by their weights and come in the natural order of their names. */
export function layersInStateDict(state: StateDict, path: string): PygLayers {
  const names = [...state.keys()].sort(inNaturalOrder);
  const ending = (end: string): string[] =>
    names.filter((name) => name.endsWith(`.${end}`)).map((name) => name.slice(0, -end.length));
  const matching = (pattern: RegExp): string[] => names.flatMap((name) => pattern.exec(name) ?? []);
  const marks = { gat: "att_src", sage: "lin_l.weight", gcn: "lin.weight" };
  const kind = (["gat", "sage"] as const).find((own) => ending(marks[own]).length > 0) ?? "gcn";
  const convs = ending(marks[kind]);
  const [input, output] = [INPUT_NAMES, OUTPUT_NAMES].map((own) => own.find((name) => state.has(`${name}weight`)));
  const inside = convs.map((conv) => `${conv}res.`).filter((prefix) => state.has(`${prefix}weight`));
  const residuals = inside.length > 0 ? inside : matching(RESIDUAL);
  const norms = matching(NORM);

  const under = (prefixes: readonly (string | undefined)[], own: readonly string[]): string[] =>
    prefixes.flatMap((prefix) => (prefix ? own.map((name) => prefix + name) : []));
  const known = [
    ...under(convs, Object.values(PYG_WEIGHT_NAMES[kind]).flat()),
    ...under([input, output, ...residuals], ["weight", "bias"]),
    ...under(norms, [...Object.values(PYG_NORM_NAMES), "num_batches_tracked"]),
  ];
  // Older releases keep a second name for GAT's one weight.
  const isCopy = (name: string): boolean =>
    name.endsWith("lin_dst.weight") &&
    isDeepStrictEqual(state.get(name), state.get(name.replace("lin_dst", "lin_src")));
  const stray = names.find((name) => !known.includes(name) && !isCopy(name));
  if (convs.length === 0 || stray !== undefined)
    throw modelMismatch(
      `${path} is not a plain stack of GCNConv, SAGEConv or GATConv layers${stray ? `: it also holds "${stray}"` : ""}.`,
    );
  const hidden = output ? convs.length : convs.length - 1;
  for (const [what, { length }, wanted] of [
    ["residuals", residuals, convs.length],
    ["norms", norms, hidden],
  ] as const) {
    if (length > 0 && length !== wanted)
      throw modelMismatch(`${path} has ${length} ${what}, where its ${convs.length} layers need ${wanted} or none.`);
  }
  return { kind, layers: convs.map((conv, i) => ({ conv, residual: residuals[i], norm: norms[i] })), input, output };
}
