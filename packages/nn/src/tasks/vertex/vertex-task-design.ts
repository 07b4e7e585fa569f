import type { Graph, Id } from "@hopgraph/engine";
import type { Query } from "@hopgraph/gsl";
import type { OptionSchema } from "../../option-schema.ts";
import type { OwnInputs } from "../label-baselines.ts";
import type { LoadModelOptions } from "../task-model.ts";
import type { TrainingRecipe } from "../task-spec.ts";
import type { VertexPlan } from "./vertex-splits.ts";
import type { VertexTaskModel } from "./vertex-task-model.ts";

interface VertexTaskModelClass {
  new (g: Graph, query: Query, options: object): VertexTaskModel;
  load(folder: string, g: Graph, options: LoadModelOptions): Promise<VertexTaskModel>;
}

/** What differs among the tasks whose examples are the labelled vertices of a type. */
export interface VertexTaskDesign<Options = OptionSchema> {
  readonly options: Options;
  /** What an example is called, and several. */
  readonly noun: readonly [one: string, many: string];
  /** The default query and splits. */
  plan(g: Graph, recipe: TrainingRecipe): Promise<VertexPlan>;
  readonly classifier: VertexTaskModelClass;
  readonly regressor: VertexTaskModelClass;
  /** What a model reads of an example apart from edges, if anything. */
  ownInputs(g: Graph, model: VertexTaskModel): OwnInputs<Id, unknown> | undefined;
}
