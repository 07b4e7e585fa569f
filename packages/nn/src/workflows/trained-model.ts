import type { GraphTypes } from "@hopgraph/gsl";
import type { CheckedModelName } from "../models/choose-model.ts";
import type { EdgeClassifier, EdgeRegressor } from "../tasks/edge/edge-models.ts";
import type { Forecaster } from "../tasks/forecast/forecaster.ts";
import type { GraphClassifier, GraphRegressor } from "../tasks/graph/graph-models.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import type { NodeRegressor } from "../tasks/node/node-regressor.ts";
import type { TaskName } from "../tasks/registry.ts";

// The data decides whether `train` makes a classifier or a regressor, and the compiler cannot see the data. So it takes
// labels for classes unless `labelType` says otherwise, which is checked when the model is made.

export type LabelType = "class" | "number";

interface Classifiers<G extends GraphTypes> {
  node: NodeClassifier<G>;
  edge: EdgeClassifier<G>;
  graph: GraphClassifier<G>;
  link: LinkPredictor<G>;
  forecast: Forecaster<G>;
}

interface Regressors<G extends GraphTypes> {
  node: NodeRegressor<G>;
  edge: EdgeRegressor<G>;
  graph: GraphRegressor<G>;
  forecast: Forecaster<G>;
}

/** Whether a type is one name and not a union of them. */
type IsOneTask<Task> = { [Name in TaskName]: [Task] extends [Name] ? true : never }[TaskName];

/** The class of the model that `train` makes. */
export type TrainedModel<G extends GraphTypes, Task, Label> = [Label] extends ["number"]
  ? Regressors<G>[Task & keyof Regressors<G>]
  : Classifiers<G>[true extends IsOneTask<Task> ? Task & TaskName : "node" | "link"];

/** The options from which the compiler tells that class. */
export interface TypedTrainOptions<Name extends string, Task, Label> {
  readonly model?: CheckedModelName<Name>;
  readonly task?: Task;
  readonly labelType?: Label;
}
