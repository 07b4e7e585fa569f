import { refuse } from "../arguments.ts";
import { type CallRule, drawingStep, replaceStep, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import { conditionOn } from "../fields.ts";
import { tablesOf } from "../plan.ts";
import type { TableRef } from "../schema.ts";

export const filter: CallRule = (draft, alias) => {
  const step = drawingStep(draft, "filter");
  if (typeof alias !== "string") refuse(`filter() takes the alias of an earlier step, got ${show(alias)}.`);
  return replaceStep(draft, { ...step, filter: [...(step.filter ?? []), alias] });
};

export const has: CallRule = (draft, name, given) => {
  const rule = "has() applies to a source, a hop, an edge's end or negatives.";
  const step = stepOfKind(draft, ["V", "E", "hop", "endpoint", "negative"], rule);
  // A hop can test the neighbour and the edge to it. If both have the field, what the hop yields is tested.
  const tables: TableRef[] = tablesOf(step);
  if (step.kind === "hop" && step.yields === "edges") tables.push({ of: "nodes", type: step.route.to });
  else if (step.kind === "hop") tables.push({ of: "edges", type: step.route.edge });
  const condition = conditionOn(draft.schema, tables, name, given);
  return replaceStep(draft, { ...step, has: [...(step.has ?? []), condition] });
};
