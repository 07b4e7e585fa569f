import type { Id } from "@hopgraph/engine";
import type { OutputChunk } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../checks.ts";
import type { ClassName } from "../classes.ts";
import type { ExplainedValue } from "../explain/explain-sample.ts";
import {
  attributeText,
  type ExplainOptions,
  type Explanation,
  labelText,
  neighbourText,
} from "../explain/explanation.ts";
import type { LabelHead, PredictionColumn } from "./heads/head.ts";
import type { PredictionTable } from "./prediction-table.ts";
import type { ModelDescription } from "./task-model.ts";

/** The part of any head's prediction that can be explained. */
interface HeadPrediction {
  readonly label?: ClassName;
  readonly probabilities?: ArrayLike<number>;
  readonly values?: ArrayLike<number>;
}

/** Which output to explain, given the network's for the example, and how to read it from any outputs. */
export function explainedOutput(
  head: LabelHead,
  outputs: Float32Array,
  chosen?: ClassName,
): Pick<Explanation, "of" | "unit"> & { read(outputs: Float32Array): ExplainedValue } {
  const { classes, numbers, isMulti } = head.description as Partial<ModelDescription>;
  const names = classes ?? numbers?.map(({ name }) => name) ?? [];
  const predict = (own: Float32Array): HeadPrediction => head.predict(own.slice(), 1)[0];
  const texts = names.map(String);
  const wanted = String(chosen ?? predict(outputs).label ?? names[0]);
  const at = texts.indexOf(checkChoice(classes ? "class" : "target", wanted, texts));
  return {
    of: names[at],
    unit: classes ? "probability" : "target",
    read(own) {
      const { probabilities, values } = predict(own);
      const rival =
        classes && !isMulti ? own.reduce((most, x, i) => (i === at ? most : Math.max(most, x)), -Infinity) : 0;
      return { value: (probabilities ?? values)?.[at] as number, score: own[at] - rival };
    },
  };
}

export function checkPair(pair: { readonly src: Id; readonly dst: Id }): void {
  if (![pair?.src, pair?.dst].every((id) => ["string", "number", "bigint"].includes(typeof id)))
    throw badArgument(`explain() takes one "src" and one "dst", got ${show(pair)}.`);
}

export const pairText = (edge: string, src: Id, dst: Id): string => `${edge} ${src} → ${dst}`;

const withEffect = (text: string, effect: number): string =>
  `${text}: ${effect < 0 ? "" : "+"}${Number(effect.toPrecision(3))}`;

/** A file of predictions names this many reasons of each kind, and its first rows are drawn. */
const REASONS_IN_FILE = 5;
const MOST_DRAWN = 20;

/** The columns that reasons add to a file of predictions. */
const REASON_COLUMNS: readonly PredictionColumn<Explanation>[] = [
  {
    name: "attributes",
    type: "texts",
    cell: ({ attributes }) => attributes.map((reason) => withEffect(attributeText(reason), reason.effect)),
  },
  {
    name: "neighbours",
    type: "texts",
    cell: ({ neighbours }) => neighbours.map((reason) => withEffect(neighbourText(reason), reason.effect)),
  },
];

export const OTHER_LABELS_COLUMN: PredictionColumn<Explanation> = {
  name: "otherLabels",
  type: "texts",
  cell: ({ otherLabels = [] }) => otherLabels.map((reason) => withEffect(labelText(reason), reason.effect)),
};

/** How a table gets the reasons for a row, which is at `position` among all its rows. */
export interface RowExplainer<Row> {
  explain(row: Row, options: ExplainOptions, position: number): Promise<Explanation>;
  /** Beside those of attributes and neighbours. */
  readonly columns?: readonly PredictionColumn<Explanation>[];
}

/** A table of some batches of predictions, with the reasons for each if there is an explainer. */
export function tableWithReasons<Row extends object>(
  columns: readonly PredictionColumn<Row>[],
  batches: AsyncIterable<readonly Row[]>,
  explainer?: RowExplainer<Row>,
  signal?: AbortSignal,
): PredictionTable {
  const added = explainer ? [...REASON_COLUMNS, ...(explainer.columns ?? [])] : [];
  const explanations: Explanation[] = [];
  async function* chunks(): AsyncGenerator<OutputChunk> {
    let position = 0;
    for await (const rows of batches) {
      const reasons: Explanation[] = [];
      for (let i = 0; explainer && i < rows.length; i++) {
        const { label: of } = rows[i] as HeadPrediction;
        reasons.push(await explainer.explain(rows[i], { of, top: REASONS_IN_FILE, signal }, position++));
      }
      explanations.push(...reasons.slice(0, MOST_DRAWN - explanations.length));
      const own = columns.map(({ cell }) => rows.map((row) => cell(row)));
      yield [...own, ...added.map(({ cell }) => reasons.map(cell))];
    }
  }
  return { columns: [...columns, ...added], chunks: chunks(), explanations };
}
