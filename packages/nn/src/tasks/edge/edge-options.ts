import { isRecord } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import type { CatchUpOptions } from "../../incremental/catch-up.ts";
import { type ChosenModel, chooseModel } from "../../models/choose-model.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { checkedLater, type OptionsOf, passOn, readOptions } from "../../option-schema.ts";
import type { FitOptions } from "../../train/training-spec.ts";
import type { HEAD_OPTIONS } from "../heads/label-heads.ts";
import type { NodeClassifierOptions } from "../vertex/vertex-options.ts";
import { EDGE_NETWORK_OPTIONS } from "./edge-network.ts";
import type { EdgeSelection } from "./edge-selection.ts";

export const EDGE_FIT_OPTIONS = {
  /**
   * The edges to learn from, less those of `validation`; any without a label only carry messages. Default: the query's own
   * seeds, or when catching up the edges of the last run.
   */
  train: checkedLater<EdgeSelection>(),
  /** The edges that decide when to stop, and which epoch's weights to keep. */
  validation: checkedLater<EdgeSelection>(),
};

/**
 * What a model for edges is made of. By default it has a dropout of 0.2, and its GNN embeds no ids.
 *
 * @example
 * new EdgeRegressor(g, query, { model: "gat", factors: 64 });
 */
export interface EdgeModelOptions extends NodeClassifierOptions, OptionsOf<typeof EDGE_NETWORK_OPTIONS> {}

/**
 * What a model for edges trains on, and how.
 *
 * @example
 * await model.fit({ train: "train", validation: "val", epochs: 20 });
 */
export interface EdgeFitOptions extends FitOptions, OptionsOf<typeof EDGE_FIT_OPTIONS & typeof HEAD_OPTIONS> {}

/**
 * How a model for edges catches up.
 *
 * @example
 * await model.catchUp({ replay: 2 });
 */
export interface EdgeCatchUpOptions extends CatchUpOptions, OptionsOf<typeof EDGE_FIT_OPTIONS & typeof HEAD_OPTIONS> {}

export const passesMessages = ({ reads }: ModelTraits): boolean => reads === "neighbourhoods";

export function chooseEdgeModel(given: EdgeModelOptions): ChosenModel<"vertex"> {
  if (!isRecord(given)) throw badArgument("The options must be an object.");
  const { factors: _, ...rest } = given as EdgeModelOptions;
  const chosen = chooseModel("vertex", rest);
  if (!passesMessages(chosen.spec))
    throw badArgument(`The model ${chosen.options.model} cannot predict the labels of edges. Choose one such as sage.`);
  return { ...chosen, options: passOn({ ...chosen.options, ...readOptions(EDGE_NETWORK_OPTIONS, given, true) }) };
}
