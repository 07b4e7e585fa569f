import type { EdgePart, EdgeSplit, Edges } from "@hopgraph/engine";
import { type EdgeSchema, show } from "@hopgraph/gsl";
import { scanSeeds } from "../../infer/selection.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { OWN_SPLIT_IN_TIME, RANDOM_IN_TIME } from "../data-notes.ts";

/** Of a part's label edges, which come oldest first. */
export async function labelTimes({ graph, edge }: EdgePart): Promise<EdgeSchema["timeRange"]> {
  if (!graph.schema.edges[edge].timed) return undefined;
  let range: EdgeSchema["timeRange"];
  for await (const { time } of scanSeeds<Edges>(graph, graph.E(edge).alias("e").values()))
    if (time?.length) range = { first: range?.first ?? time[0], last: time[time.length - 1] };
  return range;
}

/** How a split keeps the future out, and where it cannot. `read` are the edge types that the model's subgraphs cross. */
export async function timeNotes(
  { test }: EdgeSplit,
  lastTrained: number | undefined,
  read: readonly string[],
  spec: ModelTraits,
): Promise<string[]> {
  const { nodes, edges } = test.graph.schema;
  const { from, timed } = edges[test.edge];
  if (!timed) {
    const remedy = `If an edge is made when its ${show(from)} is, give it that time, and the newest are held out.`;
    return nodes[from].timed && test.by === "random"
      ? [`${show(from)} has times but its edges have none, so they are held out at random. ${remedy}`]
      : [];
  }
  if (test.by === "random") return [RANDOM_IN_TIME];
  const firstTested = test.by === "column" ? (await labelTimes(test))?.first : undefined;
  if (firstTested !== undefined && lastTrained !== undefined && firstTested < lastTrained) return [OWN_SPLIT_IN_TIME];
  // A temporal model's query has notes of its own.
  const whole = spec.readsTime ? [] : [...new Set(read)].filter((edge) => !edges[edge].timed);
  return [
    ...(test.by === "time" ? ["The newest edges are held out."] : []),
    ...whole.map(
      (edge) =>
        `${show(edge)} has no times, so the model may see those of its edges that were made after the held-out ones. If there are any, the scores are too high.`,
    ),
  ];
}
