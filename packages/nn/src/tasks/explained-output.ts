import { checkChoice } from "../checks.ts";
import type { ClassName } from "../classes.ts";
import type { ExplainedValue } from "../explain/explain-sample.ts";
import { attributeText, type Explanation, neighbourText } from "../explain/explanation.ts";
import type { LabelHead, PredictionColumn } from "./heads/head.ts";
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

const withEffect = (text: string, effect: number): string =>
  `${text}: ${effect < 0 ? "" : "+"}${Number(effect.toPrecision(3))}`;

/** A file of predictions names this many reasons of each kind, and its first rows are drawn. */
export const REASONS_IN_FILE = 5;
export const MOST_DRAWN = 20;

/** The columns that reasons add to a file of predictions. */
export const REASON_COLUMNS: readonly PredictionColumn<Explanation>[] = [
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
