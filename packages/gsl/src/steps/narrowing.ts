import { oneOf, refuse } from "../arguments.ts";
import { amend, type CallRule, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import { fieldsOf, predicateOn } from "../fields.ts";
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
    return amend(draft, { ...step, filter: [...(step.filter ?? []), alias] });
  },
};

export const has: CallRule = {
  arity: 2,
  apply(draft, [name, given]) {
    const rule =
      "has() applies to a source, a hop or negatives. To test an edge's end, put it on the hop that draws the edges.";
    const step = stepOfKind(draft, ["V", "E", "hop", "negative"], rule);
    if (step.kind === "V" && step.ids) refuse('V() takes "ids" or a way to choose its seeds, such as has(), not both.');
    // A hop can test the neighbour and the edge to it. What the hop holds has first claim to a name.
    const tables: TableRef[] = tablesOf(step);
    if (step.kind === "hop")
      tables.push(
        step.yields === "edges" ? { of: "nodes", type: step.route.to } : { of: "edges", type: step.route.edge },
      );
    const fields = tables.flatMap((table) =>
      fieldsOf(draft.schema, table).map((field) => ({ ...field, of: table.of })),
    );
    const names = fields.map((field) => field.name);
    const field =
      fields[
        names.indexOf(
          oneOf(`field of ${tables.map(({ type }) => show(type)).join(" or ")},`, name, [...new Set(names)]),
        )
      ];
    const condition = { of: field.of, name: field.name, isAttr: field.isAttr, predicate: predicateOn(field, given) };
    return amend(draft, { ...step, has: [...(step.has ?? []), condition] });
  },
};
