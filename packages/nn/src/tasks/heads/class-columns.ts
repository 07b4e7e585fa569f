import type { ClassName } from "../../classes.ts";
import { columnNames } from "./column-names.ts";
import type { PredictionColumn } from "./head.ts";

/** What a classifier says of one entity. */
export interface ClassPrediction {
  /** The likeliest class, or a rare one that reaches the model's threshold; and its probability. */
  readonly label: ClassName;
  readonly probability: number;
  /** Where there may be several labels: all that are predicted, likeliest first. Only labels that are flags may give none. */
  readonly labels?: readonly ClassName[];
  /** For each of the model's `classes`. */
  readonly probabilities: Float32Array;
}

export function classColumns(
  classes: readonly ClassName[],
  isMulti: boolean,
  hasProbabilities?: boolean,
): PredictionColumn<ClassPrediction>[] {
  const type = isMulti ? "texts" : classes.every(Number.isInteger) ? "int" : "text";
  return [
    {
      name: "label",
      type,
      cell: ({ label, labels }) => labels?.map(String) ?? (type === "int" ? label : String(label)),
    },
    { name: "probability", type: "float", cell: ({ probability }) => probability },
    ...columnNames("probability", hasProbabilities ? classes : []).map(
      (name, code): PredictionColumn<ClassPrediction> => ({
        name,
        type: "float",
        cell: (row) => row.probabilities[code],
      }),
    ),
  ];
}
