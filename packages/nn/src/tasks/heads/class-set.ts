import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import type { ClassName } from "../../classes.ts";
import { multiLabelCrossEntropy, softmaxCrossEntropy } from "../../losses/cross-entropy.ts";
import { floatMatrix, intVector } from "../../tensors/from-arrays.ts";
import type { ClassCodes } from "./class-decision.ts";

/** An example's classes by name, since another graph may number them otherwise. */
export type ClassNames = readonly ClassName[];

export interface ClassOutputs {
  readonly classes: ClassNames;
  readonly isMulti: boolean;
  /** With several labels a row: set if a row may have none. */
  readonly allowsNone?: true;
  /** Whether its runs calibrate unless they are told. A model that was saved without it goes on as it began. */
  readonly calibrates?: true;
}

/** The classes of a training set, with how many of its `rows` each has. */
export interface ClassDistribution extends ClassOutputs {
  readonly counts: readonly number[];
  readonly rows: number;
}

/** The classes that a network's outputs stand for, in their order. */
export class ClassSet {
  readonly size: number;
  /** By text, so that 1 and "1" are one class; and by each name as it is, which spares making its text. */
  readonly #codes: ReadonlyMap<ClassName, number>;

  constructor(readonly outputs: ClassOutputs) {
    this.size = outputs.classes.length;
    const byText = new Map(outputs.classes.map((name, code) => [String(name), code]));
    const byName = outputs.classes.map((name) => [name, byText.get(String(name)) as number] as const);
    this.#codes = new Map<ClassName, number>([...byText, ...byName]);
  }

  has(name: ClassName): boolean {
    return this.#codes.has(String(name));
  }

  codeOf(name: ClassName): number {
    return (this.#codes.get(name) ?? this.#codes.get(String(name))) as number;
  }

  codesOf(targets: readonly ClassNames[]): ClassCodes[] {
    return targets.map((names) => names.map((name) => this.codeOf(name)));
  }

  distribution(targets: readonly ClassNames[]): ClassDistribution {
    const counts = Array<number>(this.size).fill(0);
    for (const names of targets) for (const name of names) counts[this.codeOf(name)]++;
    return { ...this.outputs, counts, rows: targets.length };
  }

  loss(scores: Tensor2D, targets: readonly ClassNames[], classWeights?: readonly number[]): Scalar {
    if (!this.outputs.isMulti) {
      const codes = new Int32Array(targets.length);
      for (let row = 0; row < codes.length; row++) codes[row] = this.codeOf(targets[row][0]);
      return softmaxCrossEntropy(scores, intVector(codes), { classWeights });
    }
    // Dense, since the loss takes a sparse row with no entry for one that has no label.
    const labels = new Float32Array(scores.size);
    for (const [row, names] of targets.entries())
      for (const name of names) labels[row * this.size + this.codeOf(name)] = 1;
    return multiLabelCrossEntropy(scores, floatMatrix(labels, this.size), { classWeights });
  }
}
