import type { EdgePart } from "@hopgraph/engine";
import type { CatchUpOptions } from "../../incremental/catch-up.ts";
import type { StreamOptions } from "../../incremental/stream.ts";
import type { LinkModelOptions } from "../../models/link/link-model.ts";
import type { FitOptions } from "../../train/course.ts";
import { NETWORK_KEYS, type NetworkClass } from "../networks.ts";
import type { LinkModelName } from "./link-models.ts";
import type { WindowScores } from "./link-scores.ts";

export const PREDICTOR_KEYS = [...NETWORK_KEYS, "loss", "decoder", "temperature", "margin", "relation"] as const;

/**
 * What a `LinkPredictor` is made of.
 *
 * @example
 * new LinkPredictor(g, query, { model: "sage", loss: "bpr", negatives: 10 });
 */
export interface LinkPredictorOptions extends LinkModelOptions {
  /** A name, or a subclass of `Gnn`. Default `sage`. */
  readonly model?: LinkModelName | NetworkClass;
  readonly outputHeads?: number;
  /** For each edge, where the query draws none. */
  readonly negatives?: number;
  /** The attribute that holds an edge's relation. Default: its label, or else its only `string` attribute. */
  readonly relation?: string;
  /** Sampling threads. The results are the same for any number. */
  readonly workers?: number;
}

/**
 * What a `LinkPredictor` trains on, and how.
 *
 * @example
 * await model.fit({ train: split.train, validation: split.validation, top: 20 });
 */
export interface LinkFitOptions extends FitOptions {
  /** Default: the whole graph. */
  readonly train?: EdgePart;
  readonly validation?: EdgePart;
  /** Also ranks the validation edges, and keeps the epoch with the best `recall` at this `top`, or with relations `hits`. */
  readonly top?: number;
}

/**
 * How a link model catches up. `top` defaults to that of its last run.
 *
 * @example
 * const { train, validation } = await g.splitEdges("buy", { since: model.version });
 * await model.catchUp({ train, validation });
 */
export interface LinkCatchUpOptions extends CatchUpOptions, LinkFitOptions {}

/**
 * How a link model learns a stream.
 *
 * @example
 * await model.fitStream(days, { top: 20, onWindow: console.log });
 */
export interface LinkStreamOptions extends StreamOptions<WindowScores> {
  /** Also ranks each window's edges, with lists of this length. */
  readonly top?: number;
}

/**
 * How a `LinkPredictor` recommends.
 *
 * @example
 * await model.recommend([40], { top: 20, method: "hnsw" });
 */
export interface RecommendOptions {
  /** Default 10. */
  readonly top?: number;
  /** Leaves out what each vertex is joined to already. Default true. */
  readonly skipKnown?: boolean;
  /** For TransE and DistMult. */
  readonly relation?: string | number;
  /** `hnsw` is approximate, and needs `usearch`. Default `exact`. */
  readonly method?: "exact" | "hnsw";
}
