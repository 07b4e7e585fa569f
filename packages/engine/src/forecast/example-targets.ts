import { type QuestionPlan, show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import type { ListColumn } from "../columns/column.ts";
import { isNumeral, withPlainSign } from "../ingest/cells/number-parser.ts";
import type { FieldParser } from "../ingest/fields/field-parser.ts";
import { readFlag } from "../ingest/fields/label-flags.ts";
import { isMarker, isNullText } from "../ingest/fields/label-markers.ts";
import { tokensField } from "../ingest/fields/lists.ts";
import type { FileColumn } from "./example-columns.ts";
import type { ForecastTarget } from "./forecast-examples.ts";

export interface GivenTargets {
  readonly kind: QuestionPlan["kind"];
  readonly targets: readonly (ForecastTarget | undefined)[];
}

export interface TargetParser extends FieldParser {
  finish(rows: number): GivenTargets;
}

function listParser({ ref }: FileColumn): TargetParser {
  const field = tokensField(ref);
  return {
    ...field,
    finish(rows) {
      const { column, vocabulary = [] } = field.finish(rows);
      const { offsets, values } = column as ListColumn;
      const listAt = (row: number): string[] =>
        Array.from(values.subarray(offsets[row], offsets[row + 1]), (code) => vocabulary[code]);
      const lists = Array.from({ length: rows }, (_, row) => listAt(row));
      return { kind: "ranking", targets: lists.map((list) => (list.length > 0 ? list : undefined)) };
    },
  };
}

const isNumberText = (text: string): boolean => isNumeral(withPlainSign(text));

/** With a unit or a sign that a number cannot have, such as $12 or 5%. Reading it says what to remove. */
const isAmount = (text: string): boolean => /\d/.test(text) && isNumberText(text.replace(/[\p{Sc}%]/gu, "").trim());

/** Reads flags, numbers or classes. Without a question, the cells decide which. */
function valueParser(
  { ref, name, cells: first }: FileColumn,
  file: string,
  wanted?: QuestionPlan["kind"],
): TargetParser {
  const present = first.filter((cell) => !isMarker(cell));
  const isNumeric =
    wanted === "number" || (wanted === undefined && present.filter(isAmount).length > present.length / 2);
  const values: (number | string | undefined)[] = [];
  return {
    columns: [ref],
    read([cells]) {
      for (let i = 0; i < cells.count; i++) {
        const text = cells.text(i).trim();
        if (cells.isList(i))
          throw cells.errorAt(i, "this is a list. Give a LIST_DISTINCT question too, which says what is ranked.");
        if (text === "" || (wanted !== "class" && isNumeric ? isMarker(text) : isNullText(text)))
          values.push(undefined);
        else if (!isNumeric) values.push(text);
        else if (!isAmount(text))
          throw cells.valueErrorAt(i, "is no number, as the other targets are. Correct it, or leave it empty.");
        else values.push(cells.origin.numbers.read(cells, i, cells.starts[i], cells.ends[i]));
      }
    },
    finish() {
      const flags = values.map((value) => (value === undefined ? undefined : readFlag(String(value))));
      const other = values.find(
        (value, row) => value !== undefined && flags[row] === undefined && !isMarker(String(value)),
      );
      if (wanted === "condition" && other !== undefined)
        throw invalidData(
          `${file}: the question's target is true or false, but column ${show(name)} has ${show(other)}. Write 0 or 1.`,
        );
      if (other === undefined && (wanted ?? "condition") === "condition") return { kind: "condition", targets: flags };
      return { kind: isNumeric ? "number" : "class", targets: values };
    },
  };
}

export const targetParser = (column: FileColumn, file: string, wanted?: QuestionPlan["kind"]): TargetParser =>
  wanted === "ranking" ? listParser(column) : valueParser(column, file, wanted);
