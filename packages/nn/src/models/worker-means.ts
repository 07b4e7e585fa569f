import { egoPath } from "@hopgraph/engine/internal";
import { deepFreeze, isDense, type Plan, type PlanStep, Query, type Schema } from "@hopgraph/gsl";
import { isNumeric, needsExactValues } from "../features/attribute-encoders.ts";
import { type GraphInputLayout, MERGED, stepRead, type VertexGroup } from "./model-input.ts";

// Nine in ten vertices of a batch are in its last hop, and a layer that averages them needs only their means. Workers
// take those straight from the graph, so the rows are never copied to the batch or to a tensor.

/** Encoding and averaging commute when every attribute is numeric and has no missing values. Means have 32 bits. */
function hasCompleteNumericRows({ type, attrs }: VertexGroup, { nodes }: Schema): boolean {
  const { count, attrs: stored } = nodes[type];
  const entries = Object.entries(attrs);
  return (
    entries.length > 0 &&
    entries.every(([name, attr]) => isNumeric(attr) && !needsExactValues(attr) && stored[name].moments?.count === count)
  );
}

/** Workers average all that a step returns, and the graph may have gained attributes since the model was made. */
function returnsOnlyNumbers({ select }: PlanStep, { type }: VertexGroup, { nodes }: Schema): boolean {
  return Object.entries(nodes[type].attrs).every(([name, attr]) => isDense(attr) || select?.includes(name) === false);
}

function replacing({ plan, schema }: Query, old: PlanStep, step: PlanStep): Query {
  const steps = plan.steps.map((each) => (each === old ? step : each));
  return new Query(deepFreeze({ steps }) as unknown as Plan, schema);
}

/** A query on vertices with means in place of its last hop, or as it is where that cannot be done. */
export function withMeans(
  query: Query,
  { parts, links }: GraphInputLayout,
  schema: Schema,
  embedsIds: (part: VertexGroup) => boolean,
): Query {
  const isPlain = (part: VertexGroup): boolean => !embedsIds(part) && hasCompleteNumericRows(part, schema);
  const read = stepRead(query, 0);
  const isBare = links.every(({ name, attrs }) => name !== MERGED && Object.keys(attrs).length === 0);
  if (read.kind === "subgraph") {
    const canAverage = (part: VertexGroup): boolean => isPlain(part) && returnsOnlyNumbers(read, part, schema);
    const fits = isBare && !read.induced && !read.distances && parts.every(canAverage);
    return fits ? replacing(query, read, { ...read, means: true }) : query;
  }
  const part = parts[parts.length - 1];
  const { step } = egoPath(query.plan, 0)[links.length - 1];
  if (step.yields === "edges" || !isPlain(part)) return query;
  return replacing(query, step, { ...step, aggregate: "mean", select: Object.keys(part.attrs) });
}
