import { oneOf, refuse } from "../arguments.ts";
import { type CallRule, currentStep, setOnce, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import { REDUCTIONS, tablesOf, yieldOf } from "../plan.ts";
import { tableSchema } from "../schema.ts";

export const alias: CallRule = (draft, name) => {
  if (typeof name !== "string" || name === "" || name === "__proto__") refuse(`An alias is a name, got ${show(name)}.`);
  if (draft.steps.some((step) => step.alias === name)) refuse(`The alias ${show(name)} is used twice. Rename one.`);
  return setOnce(draft, "alias", { ...currentStep(draft), alias: name });
};

export const select: CallRule = (draft, ...names) => {
  const step = currentStep(draft);
  if (step.kind === "window") refuse('windowAggregate() returns its "aggregates", and has no attributes to select().');
  const tables = tablesOf(step);
  if (yieldOf(step).kind === "metapath" && names.flat().length > 0)
    refuse("A walk through several types returns ids only.");
  const valid = [...new Set(tables.flatMap((table) => Object.keys(tableSchema(draft.schema, table).attrs)))];
  const what = `attribute of ${tables.map(({ type }) => show(type)).join(" or ")},`;
  const chosen = new Set(names.flat().map((name) => oneOf(what, name, valid)));
  return setOnce(draft, "select", { ...step, select: [...chosen] });
};

export const aggregate: CallRule = (draft, op) => {
  const step = stepOfKind(draft, ["hop"], "aggregate() reduces a hop. Put it after a step such as outV(edge).");
  return setOnce(draft, "aggregate", { ...step, aggregate: oneOf("reduction", op, REDUCTIONS) });
};
