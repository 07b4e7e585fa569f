import { type Batch, plotSample } from "@hopgraph/engine";
import { egoPath } from "@hopgraph/engine/internal";
import { type Plan, Query, yieldOf } from "@hopgraph/gsl";
import { bothWays } from "../tasks/default-queries.ts";
import type { ReportBlock } from "../tasks/report-blocks.ts";
import type { ReportInput } from "./report-input.ts";

const SEEDS = 4;

/** The first step that returns a neighbourhood. */
function neighbourhoodIn(plan: Plan): { alias: string; isEgo: boolean } | undefined {
  for (const [position, step] of plan.steps.entries()) {
    const isEgo = yieldOf(step).kind === "vertices";
    if (step.alias !== undefined && (step.kind === "subgraph" || (isEgo && egoPath(plan, position).length > 0)))
      return { alias: step.alias, isEgo };
  }
  return undefined;
}

/** The edge types that a plan crosses or starts from, in order. */
export function edgesIn({ steps }: Plan): string[] {
  const routes = steps.flatMap((step) => {
    if (step.kind === "subgraph") return step.relations.map(({ route }) => route);
    return step.kind === "walk" ? step.routes : "route" in step && step.route ? [step.route] : [];
  });
  return [...new Set(routes.map(({ edge }) => edge))];
}

/** What the model reads around a few random seeds; or, if it reads no neighbourhood, a piece of the graph. */
export async function sampleBlocks({ model, signal }: ReportInput): Promise<ReportBlock[]> {
  const g = model.graph.pin();
  const own = model.userQuery.plan;
  const isOwn = neighbourhoodIn(own) !== undefined;
  const [edge] = edgesIn(own);
  if (edge === undefined) return [];
  const plan = isOwn ? own : g.E(edge).subgraph(bothWays(edge), [5, 2]).alias("around").values().plan;
  const { alias, isEgo } = neighbourhoodIn(plan) as { alias: string; isEgo: boolean };
  const steps = plan.steps.map((step, i) => ({
    ...step,
    ...(step.alias !== undefined && { select: [] }),
    ...(i === 0 && { batch: SEEDS }),
  }));
  const query = new Query({ steps } as unknown as Plan, g.schema);
  const text = isOwn
    ? "What the model reads around some random seeds."
    : "The model reads no neighbourhood. This is a piece of the graph, around some random edges.";
  for await (using batch of g.dataset(query, { workers: 0, shuffle: true, signal }) as AsyncIterable<Batch>) {
    const picture = await plotSample(isEgo ? batch.egoGraph(alias) : batch.subGraph(alias));
    return [
      { kind: "text", text },
      { kind: "picture", picture },
    ];
  }
  return [];
}
