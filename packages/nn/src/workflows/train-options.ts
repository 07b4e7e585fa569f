import type { EdgePart } from "@hopgraph/engine";
import type { ClassWeights } from "../classes.ts";
import type { CatchUpResult } from "../incremental/catch-up.ts";
import { LINK_TASK_KEYS, type LinkTaskOptions } from "../tasks/link/link-defaults.ts";
import { type LinkPredictorOptions, PREDICTOR_KEYS } from "../tasks/link/link-options.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import { NETWORK_KEYS } from "../tasks/networks.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import { NODE_TASK_KEYS, type NodeTaskOptions } from "../tasks/vertex/vertex-defaults.ts";
import type { FitOptions, FitResult, Scores } from "../train/course.ts";

/**
 * The flags of `hopgraph train`, as options. Its `--out` is `checkpoint` with `report`.
 *
 * @example
 * await train(g, { task: "node", model: "gcn", fanouts: [10, 10], checkpoint: "runs/cora" });
 */
export interface TrainOptions
  extends NodeTaskOptions,
    LinkTaskOptions,
    Omit<LinkPredictorOptions, "model">,
    FitOptions {
  /** Default: `link` if the model is only for links or no vertex has a label, and otherwise `node`. */
  readonly task?: "node" | "link";
  readonly classWeights?: ClassWeights;
  /** For links: also ranks held-out edges, with lists of this length. */
  readonly top?: number;
  /** With `resume`, when it catches up: the old seeds to replay for each new one. */
  readonly replay?: number;
  /** Writes `report.html` in the `checkpoint` folder: one page with the scores, the curves and pictures of the data. */
  readonly report?: boolean;
  /** Told what was chosen, before training starts, and of any trouble with the report. */
  readonly onNote?: (note: string) => void;
}

/**
 * A trained model, which is the caller's to dispose of, and how it did.
 *
 * @example
 * const { model, test } = await train(g, { task: "link", model: "seal" });
 */
export interface TrainResult<M = NodeClassifier | LinkPredictor> extends FitResult {
  readonly task: "node" | "link";
  readonly name: string;
  readonly model: M;
  /** Absent if nothing was held out. */
  readonly test?: Scores;
  /** For links: each part's counts. */
  readonly edges?: Readonly<Record<string, Pick<EdgePart, "labelEdges" | "messageEdges">>>;
  /** If the run was resumed to learn what the graph had gained. */
  readonly caughtUp?: Pick<CatchUpResult, "since" | "version" | "seeds">;
  /** The path of the report, if one was asked for and could be written. */
  readonly report?: string;
}

export const KEYS = {
  node: [...new Set([...NODE_TASK_KEYS, ...NETWORK_KEYS, "classWeights"] as const)],
  link: [...new Set([...LINK_TASK_KEYS, ...PREDICTOR_KEYS, "top"] as const)],
};
export const RECIPE_KEYS = [...new Set(["task", ...KEYS.node, ...KEYS.link] as const)];
