import { booleanOption, isRecord, oneOf, optionsOf, refuse } from "../arguments.ts";
import { appendStep, type CallRule, type PlanDraft, setOnce, stepOfKind, vertexTypeAt } from "../draft.ts";
import { show } from "../errors.ts";
import { fieldsOf } from "../fields.ts";
import { whereOptions } from "../graphlearn.ts";
import type { NegativeConstraint, NegativeStep } from "../plan.ts";
import { edgeType, routeFrom, vertexType } from "../routes.ts";

function appendNegatives(draft: PlanDraft, among: Pick<NegativeStep, "type" | "route">): PlanDraft {
  return appendStep(draft, { kind: "negative", input: draft.at, ...among, fanout: 0, strategy: "random" });
}

function negativesAcross(direction: "out" | "in"): CallRule {
  return (draft, edge) => {
    const type = vertexTypeAt(draft, `${direction}Neg()`);
    const route = routeFrom(draft.schema, type, edgeType(draft.schema, edge), direction);
    return appendNegatives(draft, { type: route.to, route });
  };
}

export const outNeg = negativesAcross("out");
export const inNeg = negativesAcross("in");

export const neg: CallRule = (draft, type) => {
  vertexTypeAt(draft, "neg()");
  return appendNegatives(draft, { type: vertexType(draft.schema, type) });
};

function sharesOf(draft: PlanDraft, type: string, given: unknown): NegativeConstraint["share"] {
  if (!isRecord(given))
    refuse(`"share" gives a fraction for each attribute, such as { brand: 0.5 }; got ${show(given)}.`);
  const fields = fieldsOf(draft.schema, { of: "nodes", type }).filter(
    ({ name, isAttr, isList, kind }) => (isAttr || name === "label") && !isList && kind !== "vector",
  );
  const names = fields.map(({ name }) => name);
  const shares = Object.entries(given).map(([name, fraction]) => {
    const { isAttr } = fields[names.indexOf(oneOf(`single-valued attribute of ${show(type)},`, name, names))];
    if (typeof fraction !== "number" || !(fraction >= 0 && fraction <= 1))
      refuse(`The share of ${show(name)} must be from 0 to 1, got ${show(fraction)}.`);
    return { name, isAttr, fraction: fraction + 0 };
  });
  const total = shares.reduce((sum, { fraction }) => sum + fraction, 0);
  if (total > 1 + 1e-9)
    refuse(`The shares add up to ${total}. Each is a part of the negatives, so together they cannot pass 1.`);
  return shares;
}

export const where: CallRule = (draft, alias, options) => {
  const rule = "where() applies to negatives. Put it after outNeg(), inNeg() or neg().";
  const step = stepOfKind(draft, ["negative"], rule);
  if (typeof alias !== "string") refuse(`where() takes the alias of the positives, got ${show(alias)}.`);
  const { share = {}, unique } = optionsOf(whereOptions(options, draft.schema.nodes[step.type]), ["share", "unique"]);
  const constraint = { alias, share: sharesOf(draft, step.type, share), unique: booleanOption("unique", unique) };
  return setOnce(draft, "where", { ...step, where: constraint });
};
