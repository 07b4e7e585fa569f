import { type AttrType, choices, type NodeSchema, type Schema, show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";

const METHODS = ["auto", "given", "random", "degree", "cluster", "partition"] as const;
const BY_ATTRIBUTE = "attribute:";
const ORDER_FORMS = 'An order is text such as "auto" or "degree,partition", or a list of such texts';

type ReorderMethod = (typeof METHODS)[number];
type VertexOrderName = ReorderMethod | `attribute:${string}`;

/**
 * The order in which a stored graph keeps its vertices. Several, as a list or with commas between them, apply from the
 * coarsest to the finest, each within the groups that the one before leaves. Ids do not change.
 *
 * - `"auto"`: tries those that suit the shape of the graph, and keeps the one that reads the fewest blocks.
 * - `"given"`: as they are.
 * - `"random"`: shuffled with a fixed seed, as a baseline.
 * - `"attribute:NAME"`: by an `int`, `float` or `string` attribute, or by `label`.
 * - `"degree"`: hubs, then the rest, then leaves.
 * - `"cluster"`: local clusters, found by short random walks.
 * - `"partition"`: recursive multilevel bisection.
 *
 * @example
 * await g.save("shop.graph", { order: ["attribute:city", "degree", "partition"] });
 */
export type Order = VertexOrderName | `${VertexOrderName},${string}` | readonly VertexOrderName[];

export type ReorderStep = { readonly kind: ReorderMethod } | { readonly kind: "attribute"; readonly name: string };

/** A checked `Order`. It has no steps if nothing is to move. */
export type ReorderPlan = readonly ReorderStep[];

const SORTABLE: readonly AttrType[] = ["int", "float", "string"];

/** What the vertices of a type can be grouped by. */
export function groupingFields({ attrs, label }: NodeSchema): string[] {
  const names = Object.keys(attrs).filter((name) => SORTABLE.includes(attrs[name].type));
  return label ? [...names, "label"] : names;
}

function stepOf(text: string, schema: Schema, fields: readonly string[]): ReorderStep {
  const method = METHODS.find((name) => name === text);
  if (method) return { kind: method };
  if (!text.startsWith(BY_ATTRIBUTE))
    throw invalidArgument(`There is no order ${show(text)}. ${choices(text, [...METHODS, `${BY_ATTRIBUTE}NAME`])}`);
  const name = text.slice(BY_ATTRIBUTE.length);
  if (fields.includes(name)) return { kind: "attribute", name };
  const owner = Object.values(schema.nodes).find(({ attrs }) => Object.hasOwn(attrs, name));
  const reason = owner ? `${show(name)} is a ${owner.attrs[name].type} attribute` : `no vertex type has ${show(name)}`;
  const need = `The order ${show(text)} needs a label or an int, float or string attribute`;
  throw invalidArgument(`${need}, but ${reason}. ${choices(name, fields)}`);
}

/** Checks an `Order` against a graph. Undefined is `"given"`. */
export function parseOrder(value: unknown, schema: Schema): ReorderPlan {
  if (value === undefined) return [];
  const fields = [...new Set(Object.values(schema.nodes).flatMap(groupingFields))];
  const items: unknown[] = Array.isArray(value) && value.length > 0 ? value : [value];
  const texts = items.flatMap((item) => {
    if (typeof item !== "string") throw invalidArgument(`${ORDER_FORMS}, not ${show(item)}.`);
    // An attribute's own name may hold a comma.
    return fields.some((name) => item === BY_ATTRIBUTE + name) ? [item] : item.split(",").map((part) => part.trim());
  });
  return texts.map((text) => stepOf(text, schema, fields)).filter(({ kind }) => kind !== "given");
}
