import type { EdgePart } from "@hopgraph/engine";
import type { Selection } from "../infer/selection.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import type { FitResult, Scores } from "../train/course.ts";

/** What a model was tested on. */
export interface TestSet {
  readonly vertices?: Selection;
  readonly edges?: EdgePart;
}

/** The run that a report is about. Its model is trained, and saved in `folder`. */
export interface Subject extends FitResult {
  readonly folder: string;
  readonly name: string;
  readonly model: NodeClassifier | LinkPredictor;
  readonly test?: Scores;
  readonly testSet: TestSet;
  /** What training said that it chose. */
  readonly notes: readonly string[];
  readonly caughtUp?: { readonly since: number; readonly version: number; readonly seeds: number };
  readonly signal?: AbortSignal;
}
