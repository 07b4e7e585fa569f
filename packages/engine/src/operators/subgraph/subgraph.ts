import type { SubgraphStep } from "@hopgraph/gsl";
import { copyOf } from "../../columns/column.ts";
import { spread } from "../../columns/offsets.ts";
import { subgraphCrossing } from "../../sampling/crossings.ts";
import type { Neighbours } from "../../sampling/requests.ts";
import type { Operator } from "../operator.ts";
import { seedDistances } from "./distances.ts";
import { concatenate, type EdgeRun, joinNeighbours, joinRuns } from "./edge-runs.ts";
import { inducedRuns } from "./induce.ts";
import { Neighbourhood } from "./neighbourhood.ts";

/** Breadth first: each hop expands the vertices that the one before it added, so no vertex is expanded twice. */
export const subgraph: Operator<SubgraphStep> = async (step, context) => {
  const { scratch } = context;
  const held = new Neighbourhood(step, context);
  const hops = step.relations[0].fanouts.length;
  /** For each type, where each hop's vertices begin. */
  const bounds = held.numberings.map(({ count }) => [0, count]);
  const boundsOf = (type: string): number[] => bounds[step.types.indexOf(type)];

  const drawn = step.relations.map((): EdgeRun[] => []);
  const found = step.relations.map((): Neighbours[] => []);
  for (let hop = 0; hop < hops; hop++) {
    for (const [r, { route, fanouts }] of step.relations.entries()) {
      const [first, end] = boundsOf(route.from).slice(hop);
      const neighbours = await held.expand(subgraphCrossing(step, route), fanouts[hop], first, end, scratch);
      const { offsets, vertices, edges } = neighbours;
      found[r].push(neighbours);
      if (step.means && hop === hops - 1) continue;
      const owners = held.numberingOf(route.from).owners?.(first, end);
      const senders = held
        .numberingOf(route.to)
        .add(vertices, scratch.make(Int32Array, vertices.length), owners && spread(owners, offsets));
      drawn[r].push({ hop, first, offsets, senders, edges });
    }
    for (const [t, { count }] of held.numberings.entries()) bounds[t].push(count);
  }

  const edges = [];
  for (const [r, { route }] of step.relations.entries()) {
    const runs = step.induced ? await inducedRuns(held, route, boundsOf(route.from), scratch) : drawn[r];
    edges.push(joinRuns(runs, hops, context.edgesWithData.has(route.edge), scratch));
  }
  const distances = step.distances ? seedDistances(step, held, edges) : undefined;
  return {
    kind: "subgraph",
    vertices: held.numberings.map((numbering, t) => ({
      index: copyOf(numbering.members(), scratch),
      perHop: bounds[t].slice(1).map((end, hop) => end - bounds[t][hop]),
      graphIndex: numbering.owners?.(),
      distances: distances?.[t],
    })),
    edges,
    drawn: step.means && found.map((parts) => joinNeighbours(parts, scratch)),
    seedEdges:
      held.ends.length === 2
        ? concatenate(
            held.ends.map(({ positions }) => positions),
            scratch,
          )
        : undefined,
    numGraphs: step.disjoint ? held.ends[0].positions.length : undefined,
    past: held.past,
  };
};
