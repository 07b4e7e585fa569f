import { counted } from "../display/counted.ts";
import type { ExactPlan } from "./exact-plan.ts";

/** What an exact query asks, in a phrase. */
export function questionText({ question, limit, counts }: ExactPlan): string {
  const asked =
    question.kind === "pattern"
      ? `a pattern of ${question.variables.map(({ type }) => type).join(", ")}`
      : `${question.kind} from ${question.roots.type}`;
  const routes = question.kind === "pattern" ? question.links.map(({ route }) => route) : question.routes;
  const edges = [...new Set(routes.map(({ edge }) => edge))];
  return [
    edges.length > 0 ? `${asked} over ${edges.join(", ")}` : asked,
    ...(limit === undefined ? [] : [`at most ${counted(limit, "row")}`]),
    ...(counts ? ["counted"] : []),
  ].join("; ");
}
