import { Query, show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";
import { draw, type Picture } from "./picture.ts";

/**
 * Draws the steps of a query, each with its shape and its size at worst.
 *
 * @example
 * await (await plotPlan(query)).save("plan.svg");
 */
export async function plotPlan(query: Query): Promise<Picture> {
  const remedy = "End the chain with values(), or parse() the text.";
  if (!(query instanceof Query))
    throw invalidArgument(`plotPlan() takes a query to sample, got ${show(query)}. ${remedy}`);
  const { planFigure } = await import("./plan-figure.ts");
  return draw(planFigure(query));
}
