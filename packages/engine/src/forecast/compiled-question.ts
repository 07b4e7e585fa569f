import { aggregatesOf, isOperand, type Operand, operandsOf, type ResolvedQuestion } from "@hopgraph/gsl";
import { aggregateRows } from "./aggregate-rows.ts";
import { columnReader, type Value, valueAt } from "./column-reader.ts";
import { compileCondition, type Evaluator, type Test } from "./conditions.ts";
import { startTimes } from "./entities.ts";
import type { ForecastTarget } from "./forecast-examples.ts";
import type { TableCache } from "./table-cache.ts";
import { WindowIndex } from "./window-index.ts";

/** A question with the indexes that answer it on one version of a graph. */
export interface CompiledQuestion {
  readonly resolved: ResolvedQuestion;
  /** When each entity begins to exist. */
  readonly starts: Float64Array;
  /** Of the aggregates in the target. */
  readonly windows: readonly WindowIndex[];
  /** Undefined where it is unknown. */
  readonly target: Evaluator<ForecastTarget | undefined>;
  readonly where?: Test;
}

export async function compileQuestion(cache: TableCache, resolved: ResolvedQuestion): Promise<CompiledQuestion> {
  const { entity, target, where, plan } = resolved;
  const starts = await startTimes(cache, entity);
  const indexes = new Map<string, WindowIndex>();
  const readers = new Map<Operand, Evaluator<Value>>();
  for (const operand of [...operandsOf(target), ...operandsOf(where)]) {
    if (operand.kind === "column") {
      const reader = await columnReader(cache, entity, operand);
      readers.set(operand, (row, _, now) => valueAt(reader, row, now));
      continue;
    }
    const index =
      indexes.get(operand.text) ?? new WindowIndex(operand, await aggregateRows(cache, operand), starts.length);
    indexes.set(operand.text, index);
    readers.set(operand, (row, moment, now) => index.value(row, moment, now));
  }
  const readerOf = (operand: Operand): Evaluator<Value> => readers.get(operand) as Evaluator<Value>;
  const windows = [...new Set(aggregatesOf(target).map(({ text }) => indexes.get(text) as WindowIndex))];
  const list: CompiledQuestion["target"] = (row, moment, now) => {
    const values = windows[0].distinct(row, moment, now);
    return values.length > 0 ? values : undefined;
  };
  return {
    resolved,
    starts,
    windows,
    target: plan.ranking ? list : isOperand(target) ? readerOf(target) : compileCondition(target, readerOf),
    where: where && compileCondition(where, readerOf),
  };
}
