import { type GraphTypes, QuestionBuilder, resolveQuestion } from "@hopgraph/gsl";
import type { Graph } from "../graph/graph.ts";
import { TableCache } from "./table-cache.ts";

/**
 * Builds `PREDICT` questions about a graph, with its names typed. A question is checked as soon as it is whole.
 *
 * @example
 * const q = questionBuilder(g);
 * const churn = q.predict(q.count("orders", [0, 14, "days"]).eq(0)).forEach("customers");
 */
export function questionBuilder<G extends GraphTypes>(g: Graph<G>): QuestionBuilder<G> {
  return new QuestionBuilder((text) => resolveQuestion(text, new TableCache(g.newestStore())));
}
