import type { EdgePart, EdgeSplit, Graph } from "@hopgraph/engine";
import { shortened } from "@hopgraph/gsl";
import { pickOptions } from "../../option-schema.ts";
import type { Assessment } from "../heads/head.ts";
import { type HeldOutRecord, keepHeldOut } from "../held-out.ts";
import type { CatchUpExperiment, DataSplits, TaskSpec, TrainingExperiment, TrainingRecipe } from "../task-spec.ts";
import { isFirstEdition } from "../task-spec.ts";
import { linkBaselines } from "./baselines/link-baselines.ts";
import { countNewEdges } from "./learned-edges.ts";
import { LINK_TASK_OPTIONS, planLinkTask, splitMethod } from "./link-defaults.ts";
import { assessIfAble, linkEvaluator } from "./link-evaluation.ts";
import { RANKING_OPTIONS } from "./link-options.ts";
import { LinkPredictor } from "./link-predictor.ts";
import { repeatShare } from "./link-questions.ts";
import { linkEmbeddingBlocks, linkTestBlocks } from "./link-report.ts";
import { linkTable } from "./link-tables.ts";

/** With fewer validation edges the choice of epoch would be noise, so they are trained on instead. */
const LEAST_VALIDATION = 20;

const LEAST_REPEATS = 0.1;

const unlessEmpty = (part: EdgePart): EdgePart | undefined => (part.labelEdges > 0 ? part : undefined);

function splitData(split: EdgeSplit, notes: readonly string[] = []): DataSplits<EdgePart> {
  const parts = Object.values(split);
  const counts = parts.map(({ name, labelEdges, messageEdges }) => `${name} ${labelEdges} and ${messageEdges}`);
  return {
    notes: [...notes, `Label edges and message edges: ${counts.join(", ")}.`],
    edges: Object.fromEntries(parts.map(({ name, labelEdges, messageEdges }) => [name, { labelEdges, messageEdges }])),
    testSet: unlessEmpty(split.test),
    async close() {
      for (const { graph } of parts) await graph.close();
    },
  };
}

/** Whether lists are to leave out what a source has already: not if that would lose a good share of the answers. */
async function chooseSkipKnown(model: LinkPredictor, part: EdgePart, note: (text: string) => void): Promise<boolean> {
  const share = await repeatShare(model.taskReadout, part);
  const skipKnown = share < LEAST_REPEATS;
  const policy = skipKnown
    ? "leave out what a source has already, and a repeat counts as a miss"
    : "may hold what a source has already";
  note(
    `${Math.round(100 * share)}% of the ${part.name} pairs repeat an earlier edge. So lists ${policy}, in the scores and in recommendations alike. To change that, turn ${skipKnown ? "off" : "on"} the option "skipKnown".`,
  );
  return skipKnown;
}

async function prepare(g: Graph, recipe: TrainingRecipe): Promise<TrainingExperiment<LinkPredictor, EdgePart>> {
  const { query, notes, ...split } = await planLinkTask(
    g,
    pickOptions(LINK_TASK_OPTIONS, recipe),
    isFirstEdition(recipe),
  );
  const { top, skipKnown } = pickOptions(RANKING_OPTIONS, recipe);
  const validation = unlessEmpty(split.validation);
  const test = unlessEmpty(split.test);
  const assess = async ({ taskReadout }: LinkPredictor, part: EdgePart): Promise<Assessment> =>
    (await linkEvaluator(taskReadout, part, { top }))();
  return {
    ...splitData(split, notes),
    query,
    make: (options) => new LinkPredictor(g, query, options),
    async fit(model, options, note = () => undefined) {
      const judged = top === undefined || isFirstEdition(recipe) ? undefined : (validation ?? split.train);
      const chosen = skipKnown ?? (judged && (await chooseSkipKnown(model, judged, note)));
      return model.fit({ ...options, train: split.train, validation, top, skipKnown: chosen });
    },
    validate: validation && ((model) => assess(model, validation)),
    test: test && ((model) => assess(model, test)),
    baselines: test && ((model, signal) => linkBaselines(model.taskReadout, split, { top, signal })),
  };
}

/** Holds out edges that came after `since`, or those of the data's own splits. */
async function splitNewEdges(g: Graph, edge: string, recipe: TrainingRecipe, since: number): Promise<EdgeSplit> {
  const options = pickOptions(LINK_TASK_OPTIONS, recipe);
  const by = splitMethod(g.schema, edge, options, isFirstEdition(recipe));
  if (by === "column") return g.splitEdges(edge, { by });
  const { validation = 0.05, test, seed } = options;
  const isEnough = validation * (await countNewEdges(g, edge, since)) >= LEAST_VALIDATION;
  return g.splitEdges(edge, { since, unseenOnly: true, by, validation: isEnough ? validation : 0, test, seed });
}

async function prepareCatchUp(
  model: LinkPredictor,
  recipe: TrainingRecipe,
  heldOut: HeldOutRecord,
): Promise<CatchUpExperiment<EdgePart>> {
  const { version, begun = version } = model.trainingState.learned;
  const { top } = pickOptions(RANKING_OPTIONS, recipe);
  const g = model.graph.pin();
  // A stopped run's held-out edges can be reused only if the graph has not changed since.
  const since = begun === g.version ? (heldOut.since ?? begun) : begun;
  const split = await splitNewEdges(g, model.edge, recipe, since);
  keepHeldOut(model, { since });
  return {
    ...splitData(split),
    catchUp: (options) => model.catchUp({ ...options, train: split.train, validation: unlessEmpty(split.validation) }),
    score: (name, signal) => assessIfAble(model.taskReadout, split[name], { top, signal }),
    baselines: (signal) => linkBaselines(model.taskReadout, split, { top, signal }),
  };
}

/** Tells edges from negatives, and ranks them, by the scores of the pair readout. */
export const LINK_PREDICTION: TaskSpec<LinkPredictor, EdgePart, typeof LINK_TASK_OPTIONS & typeof RANKING_OPTIONS> = {
  readout: "pair",
  options: { ...LINK_TASK_OPTIONS, ...RANKING_OPTIONS },
  suits: () => true,
  load: LinkPredictor.load,
  prepare,
  prepareCatchUp,
  predictionTable: linkTable,
  title: ({ edge }) => `Predicting ${shortened(edge, 60)} edges`,
  testBlocks: linkTestBlocks,
  embeddingBlocks: (model, _testSet, signal) => linkEmbeddingBlocks(model, signal),
};
