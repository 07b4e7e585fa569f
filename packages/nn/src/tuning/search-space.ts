import type { Schema } from "@hopgraph/gsl";
import type { TaskName } from "../tasks/registry.ts";
import type { TrialOptions } from "./trial.ts";

/** What a search may try for one task. An option that a model lacks is left out of its trials. */
export interface SearchSpace {
  /** Designs that do well on some kind of data. They are tried first, in order. */
  readonly portfolio: readonly TrialOptions[];
  /** The values of each option. Numbers ascend, and a trial moves to a neighbour of its parent's. */
  readonly values: Readonly<Record<string, readonly unknown[]>>;
  /** Where a move starts, for a parent that leaves an option unset. */
  readonly usual: TrialOptions;
}

/** What shapes a space, beside the task. */
export interface SpaceContext {
  readonly schema: Schema;
  /** Where embedding all ids is worth a try: the value of `embedIds` that does not. */
  readonly withoutIds?: string;
  /** Whether the edges to predict join two types. */
  readonly isBipartite: boolean;
  /** Whether the examples have a bag of words, which is redundant enough to lose most of it to dropout. */
  readonly hasWords: boolean;
}

const SWITCH = [false, true];
const LOW_DROPOUTS = [0, 0.1, 0.2, 0.35, 0.5];

const VALUES = {
  layers: [1, 2, 3, 4, 6, 8, 12, 16, 24],
  hidden: [16, 32, 64, 128, 256, 512],
  dropout: [0, 0.1, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8],
  learningRate: [0.0003, 0.001, 0.003, 0.005, 0.01, 0.02],
  weightDecay: [0, 1e-6, 1e-5, 1e-4, 5e-4, 0.001, 0.003, 0.01, 0.03],
  residual: SWITCH,
  norm: ["none", "layer", "batch"],
  inputLayer: SWITCH,
  outputLayer: SWITCH,
  jump: ["last", "concat", "max", "sum"],
  normalise: SWITCH,
};

const PLAIN = { residual: false, norm: "none", inputLayer: false, outputLayer: false, jump: "last", normalise: true };

/** The layers of Luo et al. (2024), which can be stacked deep. */
export const DEEP = { residual: true, norm: "batch", inputLayer: true, outputLayer: true } as const;

const hasRelations = ({ edges }: Schema): boolean => Object.keys(edges).length > 1;

const SMOOTHING = { model: "gcnii", layers: 10, weightDecay: 5e-4, averageEpochs: 20 };

/** Words can memorise the labels, so these reach far with few weights, or drop most of what they read. */
const FOR_WORDS = [
  { ...SMOOTHING, theta: 0, inputDropout: 0.8 },
  { ...SMOOTHING, theta: 0.5, weightDecay: 0.001 },
  {
    ...{ model: "gcn", layers: 3, hidden: 128, inputLayer: true, outputLayer: true, jump: "concat" },
    ...{ dropout: 0.8, weightDecay: 5e-4, learningRate: 0.02, averageEpochs: 20 },
  },
];

const WORD_VALUES = { inputDropout: [0, 0.2, 0.5, 0.7, 0.8], alpha: [0.05, 0.1, 0.2], theta: [0, 0.1, 0.5, 1] };

function vertexSpace({ schema, hasWords }: SpaceContext): SearchSpace {
  const typed = hasRelations(schema);
  return {
    portfolio: [
      ...(hasWords ? FOR_WORDS : []),
      { model: "sage" },
      { model: "gcn" },
      { model: "sage", layers: 16, dropout: 0.2, weightDecay: 0, ...DEEP },
      { model: "sage", layers: 4, dropout: 0.2, ...DEEP },
      { model: "gcn", layers: 4, hidden: 128, dropout: 0.7, weightDecay: 5e-4, ...DEEP, inputLayer: false },
      { model: "gcn", layers: 3, hidden: 128, dropout: 0.7, weightDecay: 5e-4 },
      { model: "gat", dropout: 0.6, learningRate: 0.005 },
      ...(typed ? [{ model: "rgcn", layers: 4, normalise: false, weightDecay: 0.01 }, { model: "hgt" }] : []),
    ],
    values: {
      ...VALUES,
      ...(hasWords && WORD_VALUES),
      model: ["sage", "gcn", "gat", ...(hasWords ? ["gcnii"] : []), ...(typed ? ["rgcn", "hgt"] : [])],
    },
    usual: { ...PLAIN, layers: 2, hidden: 64, dropout: 0.5, inputDropout: 0.5, alpha: 0.1, theta: 0.5 },
  };
}

function graphSpace(): SearchSpace {
  return {
    portfolio: [
      { model: "gin", hidden: 128, learningRate: 0.001, dropout: 0.1, jump: "concat" },
      { model: "gcn", layers: 6, dropout: 0.1 },
      { model: "sage", layers: 3, hidden: 128, norm: "layer" },
      { model: "gin", layers: 3, readout: "attention", norm: "layer" },
      { model: "gat", readout: "mean" },
    ],
    values: {
      ...VALUES,
      model: ["gin", "sage", "gcn", "gat"],
      layers: [2, 3, 4, 6, 8],
      dropout: LOW_DROPOUTS,
      readout: ["sum", "mean", "max", "attention"],
      averageEpochs: [5, 10, 20, 40],
    },
    usual: {
      ...PLAIN,
      residual: true,
      norm: "batch",
      inputLayer: true,
      layers: 4,
      hidden: 64,
      dropout: 0,
      readout: "sum",
    },
  };
}

function edgeSpace(): SearchSpace {
  return {
    portfolio: [
      { model: "sage", learningRate: 0.003 },
      { model: "sage", hidden: 32, dropout: 0.35, weightDecay: 1e-4 },
      { model: "sage", hidden: 128, learningRate: 0.003, ...DEEP, norm: "layer" },
      { model: "sage", embedIds: "all", weightDecay: 1e-4 },
      { model: "gat" },
    ],
    values: {
      ...VALUES,
      model: ["sage", "gcn", "gat"],
      layers: [1, 2, 3],
      dropout: LOW_DROPOUTS,
      embedIds: ["none", "all"],
      factors: [0, 16, 32, 64, 128],
    },
    usual: { ...PLAIN, hidden: 64, dropout: 0.2, embedIds: "none", factors: 32 },
  };
}

/** The graph network stays as it is, since most of a forecast rests on the aggregates. */
function forecastSpace(): SearchSpace {
  return {
    portfolio: [
      { weightDecay: 0.01 },
      { hidden: 256, inputDropout: 0, weightDecay: 1e-4 },
      { learningRate: 0.0003, inputDropout: 0.35 },
    ],
    values: {
      hidden: [32, 64, 128, 256, 512],
      dropout: LOW_DROPOUTS,
      inputDropout: VALUES.dropout,
      learningRate: VALUES.learningRate,
      weightDecay: VALUES.weightDecay,
    },
    usual: { hidden: 128, dropout: 0, inputDropout: 0.1 },
  };
}

/** SEAL is never chosen, since it cannot recommend; nor, within one type, a model that cannot score a new vertex. */
function pairSpace({ isBipartite }: SpaceContext): SearchSpace {
  const ofIds = isBipartite ? ["lightgcn", "ultragcn"] : [];
  return {
    portfolio: [
      ...ofIds.map((model) => ({ model })),
      { model: "gcn" },
      { model: "sage", hidden: 128, residual: true, norm: "layer", inputLayer: true },
      { model: "sage", dropout: 0.35, weightDecay: 1e-4 },
      { model: "gat" },
    ],
    values: {
      ...VALUES,
      model: ["sage", "gcn", "gat", ...ofIds],
      layers: [1, 2, 3],
      dropout: LOW_DROPOUTS,
      decoder: ["dot", "cosine", "mlp"],
    },
    usual: { ...PLAIN, layers: isBipartite ? 1 : 2, hidden: 64, dropout: 0.1 },
  };
}

const SPACES: Readonly<Record<TaskName, (context: SpaceContext) => SearchSpace>> = {
  node: vertexSpace,
  link: pairSpace,
  graph: graphSpace,
  edge: edgeSpace,
  forecast: forecastSpace,
};

export function searchSpace(task: TaskName, context: SpaceContext): SearchSpace {
  const space = SPACES[task](context);
  const { withoutIds } = context;
  if (withoutIds === undefined) return space;
  const portfolio = space.portfolio.map((design) => ({ ...design, embedIds: withoutIds }));
  return { ...space, portfolio, values: { ...space.values, embedIds: [withoutIds, "all"] } };
}
