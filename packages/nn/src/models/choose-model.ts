import { checkKeys } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../checks.ts";
import type { IntersectionOf, OptionSchema, OptionsOf } from "../option-schema.ts";
import { integer, passOn, pickOptions, readOptions } from "../option-schema.ts";
import { GNN_OPTIONS } from "./gnn.ts";
import { gnnSpec, type ModelSpec, type NetworkClass, type ReadoutName } from "./model-spec.ts";
import { MODELS } from "./registry.ts";

// From a user's options to a model of the registry, with the types that tell the compiler the same.

type ModelRegistry = typeof MODELS;

/** The name of any built-in model. */
export type ModelName = keyof ModelRegistry;

/** The names of the models that have a readout. */
export type ModelNameFor<R extends ReadoutName> = {
  [Name in ModelName]: ModelRegistry[Name] extends Record<R, unknown> ? Name : never;
}[ModelName];

type SchemaOfSpec<Spec, R extends ReadoutName> = Spec extends { options: infer Own } & Record<R, infer Extra>
  ? Own & (Extra extends { options: infer More } ? More : unknown)
  : never;

/** The options of all the models that have a readout. */
export type ModelOptionsFor<R extends ReadoutName> = OptionsOf<
  IntersectionOf<SchemaOfSpec<ModelRegistry[ModelName], R>>
>;

type WithoutSeparators<Text extends string> = Text extends `${infer Start}${"-" | "_" | " "}${infer End}`
  ? WithoutSeparators<`${Start}${End}`>
  : Text;
type SageAlias = `${"" | keyof typeof SAGE_READOUTS}${"" | "graph"}sage`;

/** `Name` if it spells a model's name, as `"GraphSAGE"` does, or is no literal, and so is known only at run time. */
export type CheckedModelName<Name extends string> =
  Record<never, never> extends Record<Name, true>
    ? Name
    : WithoutSeparators<Lowercase<Name>> extends ModelName | SageAlias
      ? Name
      : ModelName;

const SPECS: Readonly<Record<string, ModelSpec>> = MODELS;

/** The words that papers put before "GraphSAGE", and the readout that each implies. */
const SAGE_READOUTS = { supervised: "vertex", unsupervised: "pair", bipartite: "pair" } as const;

const READOUT_NOUNS: Readonly<Record<ReadoutName, string>> = { vertex: "vertices", pair: "links" };

export const modelNames = (readout?: ReadoutName): string[] =>
  Object.keys(SPECS).filter((name) => !readout || SPECS[name][readout]);

const schemaOf = (spec: ModelSpec, readout: ReadoutName): OptionSchema => ({
  ...spec.options,
  ...(readout === "pair" && spec.pair?.options),
});

/** The options of all the models that have a readout. */
export const modelSchema = (readout: ReadoutName): OptionSchema =>
  Object.assign({}, ...modelNames(readout).map((name) => schemaOf(SPECS[name], readout)));

/** A name without its case and hyphens, and any word before "GraphSAGE". */
function parseModelName(spelling: string): { name: string; prefix?: string } {
  const plain = spelling.toLowerCase().replace(/[-_ ]/g, "");
  const [isSage, prefix] = /^(supervised|unsupervised|bipartite)?(?:graph)?sage$/.exec(plain) ?? [];
  return { name: isSage ? "sage" : plain, prefix };
}

export const isBuiltInModel = (model: unknown): model is string =>
  typeof model === "string" && Object.hasOwn(SPECS, parseModelName(model).name);

/** The model that a name spells. A name such as "unsupervised-sage" leaves it one readout. */
export function findModel(spelling = "sage"): { name: string; spec: ModelSpec } {
  const { name, prefix } = parseModelName(spelling);
  checkChoice("model", name, modelNames());
  if (!prefix) return { name, spec: SPECS[name] };
  const readout = SAGE_READOUTS[prefix as keyof typeof SAGE_READOUTS];
  return { name, spec: { ...SPECS[name], vertex: undefined, pair: undefined, [readout]: SPECS[name][readout] } };
}

/** Refuses an option of `all` that is not among a model's `own`, which it would ignore in silence. */
export function refuseInapplicable(
  options: object,
  all: OptionSchema,
  own: OptionSchema,
  name: string,
  readout: ReadoutName,
): void {
  const stray = Object.keys(pickOptions(all, options)).find((key) => !Object.hasOwn(own, key));
  if (stray === undefined) return;
  throw badArgument(`The option ${show(stray)} does not apply to the model ${name} for ${READOUT_NOUNS[readout]}.`);
}

export function checkModelOptions(name: string, readout: ReadoutName, options: object): void {
  refuseInapplicable(options, modelSchema(readout), schemaOf(SPECS[name], readout), name, readout);
}

/** How a class of the user's own is named in a saved model. */
export const CUSTOM = "custom";

export const WORKERS = integer(0, 256, ["Sampling", "sampling threads (default: the cores, up to 4)"]);

/** A model with its checked options. */
export interface ChosenModel<R extends ReadoutName = never> {
  readonly spec: ModelSpec<R>;
  /** As they are saved, and as the spec's constructors take them. */
  readonly options: { readonly model: string; readonly seed: number };
  readonly workers?: number;
}

/** Checks the options of a model's constructor. A class of the user's own may give those of other models any value. */
export function chooseModel<R extends ReadoutName>(readout: R, given: object): ChosenModel<R> {
  const all = modelSchema(readout);
  checkKeys(given, ["model", ...Object.keys(all), "workers"]);
  const model = (given as { model?: string | NetworkClass }).model ?? "sage";
  const own = pickOptions(all, given);
  const isCustom = typeof model === "function";
  const name = isCustom ? CUSTOM : checkChoice(`model for ${READOUT_NOUNS[readout]},`, model, modelNames(readout));
  if (!isCustom) checkModelOptions(name, readout, own);
  const spec = isCustom ? gnnSpec((...args) => new model(...args), { options: GNN_OPTIONS }) : SPECS[name];
  const { workers } = readOptions({ ...schemaOf(spec, readout), workers: WORKERS }, given, true);
  return { spec, options: passOn({ model: name, seed: 0, ...own }), workers } as ChosenModel<R>;
}
