import type { Id } from "@hopgraph/engine";
import { counted } from "@hopgraph/gsl";
import type { ClassName } from "../classes.ts";
import { atLeast, checkedLater, type OptionsOf, option, SIGNAL } from "../option-schema.ts";

export const EXPLAIN_OPTIONS = {
  /** The most attributes to name, and the most neighbours. Default 10. */
  top: atLeast(1),
  /** The class whose probability to explain, or one of several numbers by its name. Default: the predicted class, or the first. */
  of: option<ClassName>("the name of a class or a target", (name) => ["string", "number"].includes(typeof name)),
  /** For a temporal query: the moment of the prediction. Default: the example's own time, or else the present. */
  time: checkedLater<number | Date | string>(),
  signal: SIGNAL,
};

/** What `explain` takes. */
export interface ExplainOptions extends OptionsOf<typeof EXPLAIN_OPTIONS> {}

/** An attribute, or a piece of one, that a prediction rests on. */
export interface AttributeReason {
  /** Whose it is: the example's own, that of an end of an edge, that of all the neighbours of a type, or of the edges around. */
  readonly of: "own" | "source" | "destination" | "neighbours" | "edges";
  /** The vertex type or edge type. */
  readonly type: string;
  readonly attribute: string;
  /** A position in a vector or a multihot, or a token. */
  readonly entry?: number | string;
  /** The example's or the end's own value, if that is one number or text. */
  readonly value?: number | string;
  /** The prediction, less what it is when this is hidden: replaced by the column's mean, or by a missing value. */
  readonly effect: number;
}

/** A vertex that a prediction rests on. */
export interface NeighbourReason {
  readonly type: string;
  readonly id: Id;
  /** How many edges away it is. */
  readonly hop: number;
  /** The prediction, less what it is without this vertex and its edges. */
  readonly effect: number;
}

/** The labels of other edges that the prediction for an edge rests on. */
export interface LabelReason {
  /** Those at one end, or with times the earlier ones between the two ends. */
  readonly of: "source" | "destination" | "pair";
  /** How many labels those are. */
  readonly count: number;
  /** The prediction, less what it is when they are all the mean label of training. */
  readonly effect: number;
}

/**
 * What one prediction rests on, the strongest reasons first. A positive effect speaks for the class, or raises the number.
 *
 * @example
 * const { of, value, attributes, neighbours } = await model.explain(35);
 */
export interface Explanation {
  /** The example, as text. */
  readonly subject: string;
  /** The class or the target that is explained. */
  readonly of: ClassName;
  /** Whether `value` and the effects are probabilities, or are in the target's units. */
  readonly unit: "probability" | "target";
  readonly value: number;
  readonly attributes: readonly AttributeReason[];
  readonly neighbours: readonly NeighbourReason[];
  /** From a model for the labels of edges. */
  readonly otherLabels?: readonly LabelReason[];
}

/** An attribute in a few words, such as `title "graph"` or `age of user neighbours`. */
export function attributeText({ of, type, attribute, entry, value }: AttributeReason): string {
  const piece = entry === undefined ? "" : typeof entry === "number" ? `[${entry}]` : ` "${entry}"`;
  if (of === "neighbours" || of === "edges") return `${attribute}${piece} of ${type} ${of}`;
  const shown = typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;
  return `${attribute}${piece}${of === "own" ? "" : ` of the ${of}`}${shown === undefined ? "" : ` = ${shown}`}`;
}

export const neighbourText = ({ type, id }: NeighbourReason): string => `${type} ${id}`;

export const labelText = ({ of, count }: LabelReason): string =>
  `${counted(count, "label")} ${of === "pair" ? "between the two" : `at the ${of}`}`;
