import type { EdgePart, EdgeSplit, Graph } from "@hopgraph/engine";
import { shortened, show } from "@hopgraph/gsl";
import { pickOptions } from "../../option-schema.ts";
import type { Assessment } from "../heads/head.ts";
import { type HeldOutRecord, keepHeldOut } from "../held-out.ts";
import type { CatchUpExperiment, DataSplits, TaskSpec, TrainingExperiment, TrainingRecipe } from "../task-spec.ts";
import { isFirstEdition } from "../task-spec.ts";
import { linkBaselines } from "./baselines/link-baselines.ts";
import { edgeTypesOf, partOf, splitOf } from "./edge-types.ts";
import { countNewEdges } from "./learned-edges.ts";
import { LINK_TASK_OPTIONS, planLinkTask, splitMethod } from "./link-defaults.ts";
import { assessIfAble, linkEvaluator } from "./link-evaluation.ts";
import { RANKING_OPTIONS } from "./link-options.ts";
import { LinkPredictor } from "./link-predictor.ts";
import { repeatShare } from "./link-questions.ts";
import { edgeOf } from "./link-readouts.ts";
import { linkEmbeddingBlocks, linkTestBlocks } from "./link-report.ts";
import type { ListChoices } from "./link-requests.ts";
import { linkTable } from "./link-tables.ts";

/** With fewer validation edges the choice of epoch would be noise, so they are trained on instead. */
const LEAST_VALIDATION = 20;

const LEAST_REPEATS = 0.1;

const unlessEmpty = (part: EdgePart): EdgePart | undefined => (part.labelEdges > 0 ? part : undefined);

function splitData(split: EdgeSplit, notes: readonly string[] = []): DataSplits<EdgePart> {
  const parts = Object.values(split);
  const edges = edgeTypesOf(split.train);
  const counts = edges.map((edge) => {
    const own = Object.values(splitOf(split, edge));
    const each = own.map(({ name, labelEdges, messageEdges }) => `${name} ${labelEdges} and ${messageEdges}`);
    const isUntested = split.test.labelEdges > 0 && partOf(split.test, edge).labelEdges === 0;
    const gap = isUntested ? " The test scores say nothing of this type." : "";
    return `Label edges and message edges${edges.length > 1 ? ` of ${show(edge)}` : ""}: ${each.join(", ")}.${gap}`;
  });
  return {
    notes: [...notes, ...counts],
    edges: Object.fromEntries(parts.map(({ name, labelEdges, messageEdges }) => [name, { labelEdges, messageEdges }])),
    testSet: unlessEmpty(split.test),
    async close() {
      for (const { graph } of parts) await graph.close();
    },
  };
}

/** Whether lists are to leave out what a source has already: not if that would lose a good share of the answers. */
async function chooseSkipKnown(
  { readouts }: LinkPredictor,
  { train, validation }: EdgeSplit,
  note: (text: string) => void,
): Promise<ListChoices> {
  const repeatable: string[] = [];
  for (const readout of readouts) {
    const edge = edgeOf(readout);
    const part = unlessEmpty(partOf(validation, edge)) ?? partOf(train, edge);
    const share = await repeatShare(readout, part);
    const skipKnown = share < LEAST_REPEATS;
    if (!skipKnown) repeatable.push(edge);
    const policy = skipKnown
      ? "leave out what a source has already, and a repeat counts as a miss"
      : "may hold what a source has already";
    note(
      `${Math.round(100 * share)}% of the ${part.name} pairs${readouts.length > 1 ? ` of ${show(edge)}` : ""} repeat an earlier edge. So lists ${policy}, in the scores and in recommendations alike. To change that, turn ${skipKnown ? "off" : "on"} the option "skipKnown".`,
    );
  }
  return readouts.length > 1 ? { repeatable } : { skipKnown: repeatable.length === 0 };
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
  const assess = async ({ readouts }: LinkPredictor, part: EdgePart): Promise<Assessment> =>
    (await linkEvaluator(readouts, part, { top }))();
  return {
    ...splitData(split, notes),
    query,
    make: (options) => new LinkPredictor(g, query, { ...options, edge: edgeTypesOf(split.train) }),
    async fit(model, options, note = () => undefined) {
      const isOpen = top !== undefined && skipKnown === undefined && !isFirstEdition(recipe);
      const lists = isOpen ? await chooseSkipKnown(model, split, note) : { skipKnown };
      return model.fit({ ...options, train: split.train, validation, top, ...lists });
    },
    validate: validation && ((model) => assess(model, validation)),
    test: test && ((model) => assess(model, test)),
    baselines: test && ((model, signal) => linkBaselines(model.readouts, split, { top, signal })),
  };
}

/** Holds out edges that came after `since`, or those of the data's own splits. */
async function splitNewEdges(
  g: Graph,
  edges: readonly string[],
  recipe: TrainingRecipe,
  since: number,
): Promise<EdgeSplit> {
  const options = pickOptions(LINK_TASK_OPTIONS, recipe);
  const by = splitMethod(g.schema, edges, options, isFirstEdition(recipe));
  if (by === "column") return g.splitEdges(edges, { by });
  const { validation = 0.05, test, seed } = options;
  const isEnough = validation * (await countNewEdges(g, edges, since)) >= LEAST_VALIDATION;
  return g.splitEdges(edges, { since, unseenOnly: true, by, validation: isEnough ? validation : 0, test, seed });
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
  const split = await splitNewEdges(g, model.edges, recipe, since);
  keepHeldOut(model, { since });
  return {
    ...splitData(split),
    catchUp: (options) => model.catchUp({ ...options, train: split.train, validation: unlessEmpty(split.validation) }),
    score: (name, signal) => assessIfAble(model.readouts, split[name], { top, signal }),
    baselines: (signal) => linkBaselines(model.readouts, split, { top, signal }),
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
  title: ({ edges }) => `Predicting ${shortened(edges.join(", "), 60)} edges`,
  testBlocks: linkTestBlocks,
  embeddingBlocks: (model, _testSet, signal) => linkEmbeddingBlocks(model, signal),
};
