import { isRecord, listOf, optionsOf, refuse } from "./arguments.ts";
import type { GslCall } from "./draft.ts";
import { show } from "./errors.ts";
import { edgeType } from "./routes.ts";
import type { Schema, TableSchema } from "./schema.ts";

// GraphLearn's Python spelling of the same steps.

type KeywordArgs = Readonly<Record<string, unknown>>;

/** The last part of `gl.Mask.TRAIN`, `gl.EDGE_SRC` and the like. */
export const ENUMERATIONS = new Map<string, unknown>([
  ...["TRAIN", "VAL", "TEST", "EDGE_SRC", "EDGE_DST"].map((name): [string, string] => [name, name.toLowerCase()]),
  ["NONE", undefined],
  ["NODE", undefined],
]);

interface PythonSignature {
  /** The parameters, in order. */
  readonly parameters: readonly string[];
  /** Our call for them. Keywords that GraphLearn lacks are in `rest`, and are taken as our options. */
  translate?(args: KeywordArgs, rest: KeywordArgs, schema: Schema): GslCall;
}

const call = (name: string, ...args: unknown[]): GslCall => ({ name, args });

/** Our options may stand where GraphLearn has its second parameter. */
const optionsOr = (second: unknown, options: KeywordArgs): KeywordArgs =>
  isRecord(second) ? { ...second, ...defined(options) } : options;
const defined = (options: KeywordArgs): KeywordArgs =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));

function vertexSource({ t, feed, node_from: end, mask }: KeywordArgs, rest: KeywordArgs, schema: Schema): GslCall {
  const options = optionsOr(feed, { ids: isRecord(feed) ? undefined : feed, split: mask, ...rest });
  if (end === undefined) return call("V", t, options);
  const edge = edgeType(schema, t);
  if (end === "edge_src") return call("V", schema.edges[edge].from, { ...options, sourcesOf: edge });
  if (end === "edge_dst") return call("V", schema.edges[edge].to, { ...options, destinationsOf: edge });
  return refuse(`node_from is gl.EDGE_SRC or gl.EDGE_DST, got ${show(end)}.`);
}

function edgeSource({ edge_type: edge, feed, reverse, mask }: KeywordArgs, rest: KeywordArgs): GslCall {
  if (feed !== undefined && !isRecord(feed)) refuse(`E() takes options such as { split: … }, got ${show(feed)}.`);
  return call("E", edge, optionsOr(feed, { reverse, split: mask, ...rest }));
}

const walk: PythonSignature = {
  parameters: ["edge_type", "walk_len", "p", "q"],
  translate: ({ edge_type: edge, walk_len: length = 1, p, q }, rest) =>
    call("randomWalk", edge, optionsOr(length, { length: isRecord(length) ? undefined : length, p, q, ...rest })),
};

function subgraph(
  { nbr_type: edge, num_nbrs: fanouts = [0], need_dist: second }: KeywordArgs,
  rest: KeywordArgs,
): GslCall {
  const options = optionsOr(second, { distances: isRecord(second) ? undefined : second, ...rest });
  return call("subgraph", edge, fanouts, options);
}

const SIGNATURES = new Map<string, PythonSignature>(
  Object.entries({
    V: { parameters: ["t", "feed", "node_from", "mask"], translate: vertexSource },
    E: { parameters: ["edge_type", "feed", "reverse", "mask"], translate: edgeSource },
    shuffle: {
      parameters: ["traverse"],
      translate: ({ traverse }, rest) => call("shuffle", isRecord(traverse) ? traverse : { traverse, ...rest }),
    },
    random_walk: walk,
    Neg: { parameters: ["node_type"], translate: ({ node_type: type }) => call("neg", type) },
    SubGraph: { parameters: ["nbr_type", "num_nbrs", "need_dist"], translate: subgraph },
    remove_property: { parameters: [], translate: () => call("select") },
    where: { parameters: ["target", "condition"] },
    ...Object.fromEntries(
      ["outV", "inV", "outE", "inE", "outNeg", "inNeg"].map((name) => [name, { parameters: ["edge_type"] }]),
    ),
    batch: { parameters: ["batch_size"] },
    sample: { parameters: ["count"] },
    by: { parameters: ["strategy"] },
    filter: { parameters: ["target"] },
    alias: { parameters: ["alias"] },
    each: { parameters: ["func"] },
  } satisfies Record<string, PythonSignature>),
);

/** A call with keyword arguments, or under GraphLearn's name, as ours. Keywords left over become the last argument. */
export function fromPython(name: string, positional: readonly unknown[], named: KeywordArgs, schema: Schema): GslCall {
  const { parameters = [], translate } = SIGNATURES.get(name) ?? {};
  const rest = Object.fromEntries(Object.entries(named).filter(([key]) => !parameters.includes(key)));
  const args = [...positional];
  for (const [i, parameter] of parameters.entries()) {
    if (!Object.hasOwn(named, parameter)) continue;
    if (i < positional.length) refuse(`${name}() is given ${show(parameter)} twice.`);
    args[i] = named[parameter];
  }
  if (!translate) return call(name, ...args, ...(Object.keys(rest).length > 0 ? [rest] : []));
  if (args.length > parameters.length) refuse(`${name}() is given too many arguments.`);
  return translate(Object.fromEntries(parameters.map((parameter, i) => [parameter, args[i]])), rest, schema);
}

const COLUMN_TYPES = { int: "int", float: "float", str: "string" } as const;
const CONDITION_KEYS = [
  "batch_share",
  ...Object.keys(COLUMN_TYPES).flatMap((type) => [`${type}_cols`, `${type}_props`]),
];

/** GraphLearn's `condition`, which counts a table's attributes within each type, as the options of `where`. */
export function whereOptions(options: unknown, { attrs }: TableSchema): unknown {
  if (!isRecord(options) || !CONDITION_KEYS.some((key) => Object.hasOwn(options, key))) return options;
  const condition = optionsOf(options, ["unique", ...CONDITION_KEYS]);
  if (condition.batch_share) refuse("batch_share is not supported: each row has its own negatives. Remove it.");
  const shares = Object.entries(COLUMN_TYPES).flatMap(([prefix, type]) => {
    const names = Object.keys(attrs).filter((name) => attrs[name].type === type);
    const [columns, fractions] = ["cols", "props"].map((suffix) =>
      listOf(`${prefix}_${suffix}`, condition[`${prefix}_${suffix}`] ?? []),
    );
    if (columns.length !== fractions.length) refuse(`${prefix}_cols and ${prefix}_props must be equally long.`);
    return columns.map((column, i) => [
      (typeof column === "number" && names[column]) ||
        refuse(`There is no ${type} attribute number ${show(column)}; the type has ${names.length}.`),
      fractions[i],
    ]);
  });
  return { share: Object.fromEntries(shares), unique: condition.unique };
}
