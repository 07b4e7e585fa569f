import type { Graph } from "@hopgraph/engine";
import { HopgraphError } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import type { ModelTraits } from "../models/model-spec.ts";
import { SCHEDULE_OPTIONS } from "../train/training-spec.ts";
import { type DesignFilter, Proposer } from "../tuning/proposer.ts";
import type { SearchOptions } from "../tuning/search.ts";
import { searchSpace } from "../tuning/search-space.ts";
import type { SearchState, TrialOptions } from "../tuning/trial.ts";
import { mayNeedIds } from "./id-trial.ts";
import { checkRecipe, makeModel } from "./recipe.ts";
import type { TrainOptions } from "./train-options.ts";
import { hasWords, vertexDesign } from "./vertex-design.ts";

/** Models that differ in these are given other splits or other negatives, or cannot do the same things. */
const SHARED_TRAITS = ["readsTime", "hasMemory", "hasRelations"] as const;

const isComparable = (a: ModelTraits, b: ModelTraits): boolean =>
  SHARED_TRAITS.every((trait) => Boolean(a[trait]) === Boolean(b[trait]));

/** Leaves out of a design what the user has fixed and what its model lacks. */
function designFilter(g: Graph, state: SearchState): DesignFilter {
  const { given } = state;
  const first = checkRecipe(g, given, undefined);
  // An EgoGraph needs a layer for each hop.
  const isFixed = (name: string): boolean => name in given || (name === "layers" && given.form === "ego");
  return (design) => {
    try {
      const model = (given.model ?? design.model ?? first.recipe.model) as string;
      const { task, spec } = checkRecipe(g, { ...given, task: first.recipe.task, model }, undefined);
      if (!isComparable(spec, first.spec)) return undefined;
      const known = {
        ...SCHEDULE_OPTIONS,
        ...task.options,
        ...spec.options,
        ...(task.readout === "pair" && spec.pair?.options),
      };
      const monitor = state.monitor?.isOwn && { monitor: state.monitor.name };
      const own = Object.entries({ model, ...design, ...monitor });
      return Object.fromEntries(own.filter(([name]) => name in known && !isFixed(name)));
    } catch (error) {
      // The user's options do not apply to this model.
      if (error instanceof HopgraphError) return undefined;
      throw error;
    }
  };
}

/** What a search tries on a graph, and how it makes a trial. It refuses a run that has no validation set. */
export async function planSearch(
  g: Graph,
  state: SearchState,
  options: TrainOptions,
): Promise<Pick<SearchOptions, "proposer" | "prepare">> {
  const checked = checkRecipe(g, state.given, undefined);
  const { task, recipe } = checked;
  const data = await task.prepare(g, recipe, state);
  await data.close?.();
  const { validate, query } = data;
  if (!validate)
    throw badArgument(
      'Tuning compares models on a validation set, and nothing is held out for one. Give the option "validation" a share above 0, or put some rows in a split named val.',
    );
  const [source] = query.plan.steps;
  // Named in every trial, so that the winner's options start no short trial of ids.
  const withoutIds = mayNeedIds(checked, query) ? (task.readout === "pair" ? "featureless" : "auto") : undefined;
  const isBipartite = source.kind === "E" && source.route.from !== source.route.to;
  const readsWords = source.kind === "V" && hasWords(g.schema.nodes[source.type]);
  const space = searchSpace(recipe.task, { schema: g.schema, withoutIds, isBipartite, hasWords: readsWords });
  const usual = {
    ...(await vertexDesign(g, checked, state.given))?.options,
    ...(withoutIds && { embedIds: withoutIds }),
  };
  const defaults: TrialOptions[] = withoutIds ? [usual, { ...usual, embedIds: "all" }] : [usual];
  const portfolio = [...defaults, ...space.portfolio];
  return {
    proposer: new Proposer({ ...space, portfolio }, designFilter(g, state), state.trials, recipe.seed as number),
    async prepare(design) {
      const own = checkRecipe(g, { ...state.given, task: recipe.task, ...design }, undefined);
      const experiment = await task.prepare(g, own.recipe, state);
      return { experiment, make: () => makeModel(experiment, own, options) };
    },
  };
}
