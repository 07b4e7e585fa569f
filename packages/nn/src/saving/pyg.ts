import { rename, rm } from "node:fs/promises";
import type { Graph, GraphTypes, Query } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { isNumeric, standardiser } from "../features/columns.ts";
import { headsFor } from "../models/gat.ts";
import { Gnn } from "../models/gnn.ts";
import { mismatch } from "../ops/checks.ts";
import { type ClassifierOptions, NodeClassifier } from "../tasks/node-classifier.ts";
import type { Class } from "../tasks/node-labels.ts";
import { reading } from "./model-folder.ts";
import { readTensors, type State, type StoredTensor, writeTensors } from "./safetensors.ts";

// Weights in the form of `torch_geometric.nn.models.GCN`, `GraphSAGE` and `GAT`.

/** For each model, our name for each weight of a layer, and PyG's. Older releases of PyG use the later names. */
const NAMES = {
  gcn: { "linear.weight": ["lin.weight"], bias: ["bias"] },
  sage: { "neighbours.weight": ["lin_l.weight"], bias: ["lin_l.bias"], "self.weight": ["lin_r.weight"] },
  gat: {
    "linear.weight": ["lin.weight", "lin_src.weight"],
    sender: ["att_src"],
    receiver: ["att_dst"],
    bias: ["bias"],
  },
};
type Kind = keyof typeof NAMES;

/** PyTorch keeps a linear layer as `[outputs, inputs]`. */
function transposed({ shape: [rows, columns], values }: StoredTensor): StoredTensor {
  return {
    shape: [columns, rows],
    values: new Float32Array(values.length).map((_, at) => values[(at % rows) * columns + Math.floor(at / rows)]),
  };
}

/** The one conv of each layer, and its kind. Refuses a model that PyG's classes could not hold. */
function layersOf({ network }: NodeClassifier): { kind: Kind; prefixes: string[] } {
  const refuse = (reason: string): never => {
    throw mismatch(`PyG's GCN, GraphSAGE and GAT cannot hold this model: ${reason}.`);
  };
  if (!(network instanceof Gnn)) return refuse("it learns from walks");
  const all = network.layers();
  const prefixes = network.updates[0].map((updates) => {
    const convs = new Set(updates.flatMap(({ convs: own }) => own.map(({ conv }) => conv)));
    const isPlain = convs.size === 1 && updates.every(({ convs: own }) => own.length === 1);
    return isPlain ? (all.get([...convs][0]) as string) : refuse("its types or relations have weights of their own");
  });
  const names = [...network.state().keys()];
  if (names.some((name) => name.startsWith("features."))) refuse("it embeds ids or attributes");
  const fits = (kind: Kind): boolean =>
    names.length === prefixes.length * Object.keys(NAMES[kind]).length &&
    prefixes.every((prefix) => Object.keys(NAMES[kind]).every((name) => names.includes(prefix + name)));
  return {
    kind:
      (["gcn", "sage", "gat"] as const).find(fits) ?? refuse("its layers are of another kind, or read edge features"),
    prefixes,
  };
}

/** What the model does to each attribute before its first layer, which the Python side must do too. */
function preparation(network: Gnn, normalise: boolean): object[] {
  return Object.entries(network.input.views[0].parts[0].attrs).map(([name, attr]) => ({
    name,
    size: attr.size ?? 1,
    ...(normalise && (isNumeric(attr) ? standardiser(attr) : { rowsSumToOne: true })),
  }));
}

/**
 * Writes a GCN, GraphSAGE or GAT classifier as the `state_dict` of PyG's class of that name. The file's metadata has
 * the classes, the options, and how each attribute is scaled; train with `normalise: false` if Python should scale none.
 *
 * @example
 * await savePyg(model, "cora.safetensors"); // model.load_state_dict(safetensors.torch.load_file(path))
 */
export async function savePyg<G extends GraphTypes>(classifier: NodeClassifier<G>, path: string): Promise<void> {
  const { kind, prefixes } = layersOf(classifier as unknown as NodeClassifier);
  const network = classifier.network as Gnn;
  const [ours, { options, classes }] = [network.state(), classifier.description()];
  const { hidden = 64, heads = headsFor(hidden), outputHeads = 1, normalise = true } = options as ClassifierOptions;
  const theirs = new Map<string, StoredTensor>();
  for (const [layer, prefix] of prefixes.entries()) {
    // PyG's GAT has as many heads in its last layer as in the others. The mean of copies of a head is that head.
    const isLast = layer === prefixes.length - 1;
    const copies = kind === "gat" && isLast && heads % outputHeads === 0 ? heads / outputHeads : 1;
    for (const [name, [other]] of Object.entries(NAMES[kind])) {
      const stored = ours.get(prefix + name) as StoredTensor;
      const { shape, values } = name.endsWith("weight") ? transposed(stored) : stored;
      const times = name === "bias" ? 1 : copies;
      const count = isLast ? outputHeads * copies : heads;
      theirs.set(`convs.${layer}.${other}`, {
        shape: other.startsWith("att")
          ? [1, count, (values.length * times) / count]
          : [shape[0] * times, ...shape.slice(1)],
        values: new Float32Array(values.length * times).map((_, at) => values[at % values.length]),
      });
    }
  }
  const metadata = {
    format: "pt",
    hopgraph: JSON.stringify({ options, classes, inputs: preparation(network, normalise) }),
  };
  const draft = `${path}.${process.pid}.draft`;
  try {
    await writeTensors(draft, theirs, metadata);
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new HopgraphError("UNWRITABLE_FILE", `${path} cannot be written (${messageOf(cause)}).`, { cause });
  }
}

/** The kind of the layers in a `state_dict`, and their prefixes in natural order, whatever the module calls them. */
function theirLayers(state: State, path: string): { kind: Kind; prefixes: string[] } {
  const names = [...state.keys()];
  const ending = (end: string): string[] =>
    names.filter((name) => name.endsWith(`.${end}`)).map((name) => name.slice(0, -end.length));
  const [kind, mark] =
    ending("att_src").length > 0
      ? (["gat", "att_src"] as const)
      : ending("lin_l.weight").length > 0
        ? (["sage", "lin_l.weight"] as const)
        : (["gcn", "lin.weight"] as const);
  const prefixes = ending(mark).sort(new Intl.Collator("en", { numeric: true }).compare);
  const known = prefixes.flatMap((prefix) =>
    Object.values(NAMES[kind])
      .flat()
      .map((name) => prefix + name),
  );
  // Older releases keep a second name for GAT's one weight.
  const isCopy = (name: string): boolean =>
    name.endsWith("lin_dst.weight") &&
    state
      .get(name)
      ?.values.every((value, at) => value === state.get(name.replace("lin_dst", "lin_src"))?.values[at]) === true;
  const stray = names.find((name) => !known.includes(name) && !isCopy(name));
  if (prefixes.length > 0 && stray === undefined) return { kind, prefixes };
  throw mismatch(
    `${path} is not a plain stack of GCNConv, SAGEConv or GATConv layers${stray ? `: it also holds "${stray}"` : ""}.`,
  );
}

export interface PygOptions
  extends Pick<ClassifierOptions, "aggregator" | "activation" | "dropout" | "seed" | "workers"> {
  /** True if the model was trained on standardised numbers and rows that sum to 1. Default false. */
  readonly normalise?: boolean;
  /** The name of each output. Default: the graph's classes if it has as many, and otherwise their numbers. */
  readonly classes?: readonly Class[];
}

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
  options: PygOptions = {},
): Promise<NodeClassifier<G>> {
  checkKeys(options, ["aggregator", "activation", "dropout", "seed", "workers", "normalise", "classes"]);
  const { state } = await reading(path, readTensors);
  const { kind, prefixes } = theirLayers(state, path);
  const find = (prefix: string, names: readonly string[]): StoredTensor | undefined =>
    names.map((name) => state.get(prefix + name)).find(Boolean);
  const [first, last] = [prefixes[0], prefixes[prefixes.length - 1]];
  const [[, weight], [, bias]] = Object.entries(NAMES[kind]).filter(([name], i) => i === 0 || name === "bias");
  const widthOf = (prefix: string): number => (find(prefix, bias) ?? (find(prefix, weight) as StoredTensor)).shape[0];
  const heads = kind === "gat" && {
    heads: find(first, ["att_src"])?.shape[1],
    outputHeads: find(last, ["att_src"])?.shape[1],
  };
  const { classes: named, normalise = false, ...rest } = options;
  const [source] = query.plan.steps;
  const own = source.kind === "V" ? g.schema.nodes[source.type].label : undefined;
  const classes =
    named ??
    (own?.classes.length === widthOf(last) ? own.classes : Array.from({ length: widthOf(last) }, (_, code) => code));
  const sizes = {
    model: kind,
    layers: prefixes.length,
    ...heads,
    ...(prefixes.length > 1 ? { hidden: widthOf(first) } : { heads: 1 }),
  };
  const classifier = new NodeClassifier(
    g,
    query,
    { ...rest, ...sizes, normalise, ids: "none" },
    { classes, isMulti: own?.multi ?? false },
  );
  try {
    const ours = new Map(classifier.network.state());
    for (const [layer, prefix] of layersOf(classifier as unknown as NodeClassifier).prefixes.entries()) {
      for (const [name, others] of Object.entries(NAMES[kind])) {
        const { shape, values } = ours.get(prefix + name) as StoredTensor;
        // A layer made without a bias or a root weight has zeros there.
        const stored = find(prefixes[layer], others);
        const given = !stored
          ? { shape, values: values.map(() => 0) }
          : name.endsWith("weight")
            ? transposed(stored)
            : stored;
        if (given.values.length !== values.length || (name.endsWith("weight") && given.shape[0] !== shape[0]))
          throw mismatch(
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
