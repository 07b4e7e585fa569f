import { refuse } from "../arguments.ts";
import { type CallRule, replaceStep, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import { conditionOn } from "../fields.ts";
import { tablesOf } from "../plan.ts";
import type { TableRef } from "../schema.ts";

export const filter: CallRule = {
  arity: 1,
  apply(draft, [alias]) {
    const step = stepOfKind(
      draft,
      ["hop", "negative"],
      "filter() applies to a hop or to negatives. Put it after a step such as outV(edge).",
    );
    if (typeof alias !== "string") refuse(`filter() takes the alias of an earlier step, got ${show(alias)}.`);
    return replaceStep(draft, { ...step, filter: [...(step.filter ?? []), alias] });
  },
};

export const has: CallRule = {
  arity: 2,
  apply(draft, [name, given]) {
    const rule = "has() applies to a source, a hop, an edge's end or negatives.";
    const step = stepOfKind(draft, ["V", "E", "hop", "endpoint", "negative"], rule);
    // A hop can test the neighbour and the edge to it. If both have the field, what the hop yields is tested.
    const tables: TableRef[] = tablesOf(step);
    if (step.kind === "hop")
      tables.push(
        step.yields === "edges" ? { of: "nodes", type: step.route.to } : { of: "edges", type: step.route.edge },
      );
    const condition = conditionOn(draft.schema, tables, name, given);
    return replaceStep(draft, { ...step, has: [...(step.has ?? []), condition] });
  },
};
