import { isDeepStrictEqual } from "node:util";
import type { Graph, GraphTypes, Query } from "@hopgraph/engine";
import { modelMismatch } from "../checks.ts";
import type { ClassName } from "../classes.ts";
import { AGGREGATOR } from "../conv/sage-conv.ts";
import { DROPOUT, LAYER_OPTIONS, NORMALISE } from "../layer.ts";
import { WORKERS } from "../models/choose-model.ts";
import { GNN_OPTIONS } from "../models/gnn.ts";
import { type OptionsOf, option, readOptions } from "../option-schema.ts";
import { withLoadErrors } from "../saving/model-folder.ts";
import { readTensors } from "../saving/safetensors.ts";
import type { StateDict, StoredTensor } from "../state.ts";
import { NodeClassifier } from "../tasks/node/node-classifier.ts";
import { PYG_WEIGHT_NAMES, type PygModelName, pygLayersOf, transposed } from "./pyg-layers.ts";

/** The kind of the layers in a `state_dict`, and their prefixes in natural order, whatever the module calls them. */
function theirLayers(state: StateDict, path: string): { kind: PygModelName; prefixes: string[] } {
  const names = [...state.keys()];
  const ending = (end: string): string[] =>
    names.filter((name) => name.endsWith(`.${end}`)).map((name) => name.slice(0, -end.length));
  const marks = { gat: "att_src", sage: "lin_l.weight", gcn: "lin.weight" };
  const kind = (["gat", "sage"] as const).find((own) => ending(marks[own]).length > 0) ?? "gcn";
  const prefixes = ending(marks[kind]).sort(new Intl.Collator("en", { numeric: true }).compare);
  const suffixes = Object.values(PYG_WEIGHT_NAMES[kind]).flat();
  const known = prefixes.flatMap((prefix) => suffixes.map((name) => prefix + name));
  // Older releases keep a second name for GAT's one weight.
  const isCopy = (name: string): boolean =>
    name.endsWith("lin_dst.weight") &&
    isDeepStrictEqual(state.get(name), state.get(name.replace("lin_dst", "lin_src")));
  const stray = names.find((name) => !known.includes(name) && !isCopy(name));
  if (prefixes.length > 0 && stray === undefined) return { kind, prefixes };
  throw modelMismatch(
    `${path} is not a plain stack of GCNConv, SAGEConv or GATConv layers${stray ? `: it also holds "${stray}"` : ""}.`,
  );
}

const LOAD_PYG_OPTIONS = {
  ...LAYER_OPTIONS,
  aggregator: AGGREGATOR,
  activation: GNN_OPTIONS.activation,
  dropout: DROPOUT,
  workers: WORKERS,
  /** True if the model was trained on standardised numbers and rows that sum to 1. Default false. */
  normalise: NORMALISE,
  /** The name of each output. Default: the graph's classes if it has as many, and otherwise their numbers. */
  classes: option<readonly ClassName[]>("a list", Array.isArray),
};

/**
 * What PyG's file cannot say of its model.
 *
 * @example
 * await loadPyg("cora.safetensors", g, query, { activation: "elu" });
 */
export interface LoadPygOptions extends OptionsOf<typeof LOAD_PYG_OPTIONS> {}

/**
 * Loads the weights of PyG's GCN, GraphSAGE or GAT, or of any module that is only such layers, from a safetensors file.
 * Widths, layers and heads are read from the shapes. The query's attributes, side by side, are PyG's `x`.
 *
 * @example
 * const query = g.V("paper").subgraph({ edge: "cites", direction: "in" }, ["all", "all"]).alias("around").values();
 * using model = await loadPyg("cora.safetensors", g, query);
 */
export async function loadPyg<G extends GraphTypes>(
  path: string,
  g: Graph<G>,
  query: Query,
  options: LoadPygOptions = {},
): Promise<NodeClassifier<G>> {
  const { classes: named, normalise = false, ...rest } = readOptions(LOAD_PYG_OPTIONS, options);
  const { state } = await withLoadErrors(path, readTensors);
  const { kind, prefixes } = theirLayers(state, path);
  const find = (prefix: string, names: readonly string[]): StoredTensor | undefined =>
    names.map((name) => state.get(prefix + name)).find(Boolean);
  const first = prefixes[0];
  const last = prefixes[prefixes.length - 1];
  const [[, weight], [, bias]] = Object.entries(PYG_WEIGHT_NAMES[kind]).filter(
    ([name], i) => i === 0 || name === "bias",
  );
  const widthOf = (prefix: string): number => (find(prefix, bias) ?? (find(prefix, weight) as StoredTensor)).shape[0];
  const heads = kind === "gat" && {
    heads: find(first, ["att_src"])?.shape[1],
    outputHeads: find(last, ["att_src"])?.shape[1],
  };
  const [source] = query.plan.steps;
  const own = source.kind === "V" ? g.schema.nodes[source.type].label : undefined;
  const classes =
    named ??
    (own?.classes.length === widthOf(last) ? own.classes : Array.from({ length: widthOf(last) }, (_, code) => code));
  const sizes = prefixes.length > 1 ? { ...heads, hidden: widthOf(first) } : heads && { ...heads, heads: 1 };
  const all = { ...rest, ...sizes, model: kind, layers: prefixes.length, normalise, embedIds: "none" } as const;
  const classifier = new NodeClassifier(g, query, all, { classes, isMulti: own?.multi ?? false });
  try {
    const ours = new Map(classifier.network.state());
    for (const [layer, prefix] of pygLayersOf(classifier as unknown as NodeClassifier).prefixes.entries()) {
      for (const [name, others] of Object.entries(PYG_WEIGHT_NAMES[kind])) {
        const { shape, values } = ours.get(prefix + name) as StoredTensor;
        // A layer made without a bias or a root weight has zeros there.
        const stored = find(prefixes[layer], others);
        const given = !stored
          ? { shape, values: values.map(() => 0) }
          : name.endsWith("weight")
            ? transposed(stored)
            : stored;
        if (given.values.length !== values.length || (name.endsWith("weight") && given.shape[0] !== shape[0]))
          throw modelMismatch(
            `"${prefixes[layer]}${others[0]}" in ${path} has the shape [${stored?.shape}], where this query and these classes need [${shape.toReversed()}].`,
          );
        ours.set(prefix + name, { shape, values: given.values });
      }
    }
    classifier.network.restore(ours);
    return classifier;
  } catch (error) {
    classifier.dispose();
    throw error;
  }
}
